#include "engine/combine/choose.h"

#include "engine/combine/custom.h"
#include "engine/combine/numbers.h"
#include "engine/combine/records.h"
#include "engine/combine/signals.h"
#include "engine/combine/vectors.h"

#include <float.h>

/* A pull weighs the identity in place of a message that was not sent, and that must stay the identity. */
static bool weights_are_moderate(const bsp_graph *weights, bsp_type type) {
    double most = (type == BSP_FLOAT ? FLT_MAX : DBL_MAX) / 2;
    return !weights || (weights->least_weight >= -most && weights->greatest_weight <= most);
}

const struct kernels *choose_kernels(const bsp_channel *declared, const bsp_graph *weights, bsp_fold_ *fold,
                                     struct combining *combining) {
    *combining = (struct combining){0};
    if (channel_keeps_every_message(declared))
        return record_kernels(declared);
    if (declared->type == BSP_SIGNAL || declared->type == BSP_GROUPS) {
        combining->combiner.of_one_size = signal_kernels.combine;
        return &signal_kernels;
    }
    if (declared->type == BSP_DRAWS)
        return &custom_kernels;
    if (type_is_vector(declared->type)) {
        combining->combiner.of_any_size = declared->type == BSP_FLOATS ? vector_add_floats : vector_add_reals;
        return &vector_kernels;
    }
    if (declared->lookup || declared->combine) {
        *combining = (struct combining){{declared->combine, NULL}, .fold = fold};
        return declared->weight ? &weighing_kernels : &custom_kernels;
    }
    bool weighs =
        declared->weight == (declared->combiner == BSP_SUM ? BSP_MULTIPLY_WEIGHT : BSP_ADD_WEIGHT) &&
        weights_are_moderate(weights, declared->type);
    const struct kernels *typed = number_kernels(declared->type, declared->combiner, weighs && weights);
    *combining = (struct combining){{typed->combine, NULL}, typed->identity, NULL};
    return weighs || !declared->weight ? typed : &weighing_kernels;
}
