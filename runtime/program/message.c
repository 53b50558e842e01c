#include "program/message.h"

size_t message_size(const bsp_channel *declared) {
    switch (declared->type) {
    case BSP_SIGNAL:
    case BSP_GROUPS:
        return 0;
    case BSP_DRAWS:
        return sizeof(bsp_draw_);
    case BSP_STRUCT:
    case BSP_FLOATS:
    case BSP_REALS:
        return declared->size;
    case BSP_LIST:
    case BSP_NEIGHBORS:
        return sizeof(bsp_list);
    default:
        return type_size(declared->type);
    }
}

enum channel_kind channel_kind_of(const bsp_channel *declared) {
    if (declared->lookup)
        return CHANNEL_LOOKUP;
    if (declared->type == BSP_SIGNAL)
        return CHANNEL_SIGNAL;
    if (declared->type == BSP_GROUPS)
        return CHANNEL_GROUPS;
    if (declared->type == BSP_DRAWS)
        return CHANNEL_DRAWS;
    if (declared->type == BSP_LIST || declared->type == BSP_NEIGHBORS)
        return CHANNEL_LISTS;
    return declared->combine || declared->combiner >= BSP_SUM ? CHANNEL_COMBINED : CHANNEL_INBOX;
}

bsp_number number_identity(bsp_type type, bsp_combiner how) {
    if (type == BSP_REAL || type == BSP_FLOAT)
        return (bsp_number){.real = how == BSP_MIN ? INFINITY : how == BSP_MAX ? -INFINITY : 0};
    int64_t greatest = type == BSP_INT32 ? INT32_MAX : INT64_MAX;
    return (bsp_number){.integer = how == BSP_MIN ? greatest : how == BSP_MAX ? -greatest - 1 : 0};
}
