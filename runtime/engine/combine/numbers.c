#include "engine/combine/numbers.h"

#include "engine/combine/loops.h"

#include <float.h>

#define NUMBER int32_t
#define NAMED(name) int32_##name
#define LEAST INT32_MIN
#define GREATEST INT32_MAX
#define GREATEST_FINITE INT32_MAX
#define IS_REAL 0
#include "engine/combine/numbers_template.h"

#define NUMBER int64_t
#define NAMED(name) int64_##name
#define LEAST INT64_MIN
#define GREATEST INT64_MAX
#define GREATEST_FINITE INT64_MAX
#define IS_REAL 0
#include "engine/combine/numbers_template.h"

#define NUMBER float
#define NAMED(name) float_##name
#define LEAST (-INFINITY)
#define GREATEST INFINITY
#define GREATEST_FINITE FLT_MAX
#define IS_REAL 1
#include "engine/combine/numbers_template.h"

#define NUMBER double
#define NAMED(name) double_##name
#define LEAST (-(double)INFINITY)
#define GREATEST ((double)INFINITY)
#define GREATEST_FINITE DBL_MAX
#define IS_REAL 1
#include "engine/combine/numbers_template.h"

const struct kernels *number_kernels(bsp_type type, bsp_combiner how, bool weighted) {
    switch (type) {
    case BSP_INT32:
        return int32_table[weighted][how];
    case BSP_INT:
    case BSP_VERTEX:
        return int64_table[weighted][how];
    case BSP_FLOAT:
        return float_table[weighted][how];
    case BSP_REAL:
        return double_table[weighted][how];
    default:
        return NULL;
    }
}
