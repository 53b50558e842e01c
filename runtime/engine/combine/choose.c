#include "engine/combine/choose.h"

#include "engine/combine/custom.h"
#include "engine/combine/numbers.h"
#include "engine/combine/records.h"
#include "engine/combine/signals.h"

const struct kernels *choose_kernels(const bsp_channel *declared, bool has_weights,
                                     struct combining *combining) {
    *combining = (struct combining){0};
    if (channel_keeps_every_message(declared))
        return &record_kernels;
    if (declared->type == BSP_SIGNAL) {
        combining->combine = signal_kernels.combine;
        return &signal_kernels;
    }
    if (declared->lookup || declared->combine) {
        combining->combine = declared->combine;
        return &custom_kernels;
    }
    bool weighs = declared->weight == (declared->combiner == BSP_SUM ? BSP_MULTIPLY_WEIGHT : BSP_ADD_WEIGHT);
    const struct kernels *typed = number_kernels(declared->type, declared->combiner, weighs && has_weights);
    *combining = (struct combining){typed->combine, typed->identity};
    return weighs || !declared->weight ? typed : &custom_kernels;
}
