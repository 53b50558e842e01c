/* One value of a column. */
#ifndef DATASET_CELL_H
#define DATASET_CELL_H

#include "base/sort.h"

#include <math.h>
#include <stdbool.h>

/* Files hold these numbers. The kind is unknown until the column is read, and stays so if it has no value. */
enum cell_kind { CELL_UNKNOWN, CELL_INTEGER, CELL_REAL, CELL_TRUTH, CELL_TEXT, CELL_VERTEX };

static inline bool kind_is_number(enum cell_kind kind) {
    return kind == CELL_INTEGER || kind == CELL_REAL;
}

/* A word that orders as its value does. A real is its sort key. Every other kind is an integer's: 0 or 1 for
 * a truth value, the place in byte order for a text, and the id for a vertex. */
typedef uint64_t cell_t;

/* A missing value. No integer that is read from a file has this word. */
#define NO_CELL ((cell_t)0)

static inline cell_t integer_cell(int64_t integer) {
    return sort_key_of(integer);
}

static inline int64_t cell_integer(cell_t cell) {
    return (int64_t)sort_key_of((int64_t)cell);
}

/* Of those that are not missing. */
static inline cell_t cell_least(cell_t one, cell_t other) {
    return one - 1 < other - 1 ? one : other;
}

/* Whether it is an integer that no rounding can have made one. */
static inline bool real_is_whole(double real) {
    return fabs(real) < 0x1p53 && real == (double)(int64_t)real;
}

#endif
