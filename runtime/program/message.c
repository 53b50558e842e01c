#include "program/message.h"

size_t message_size(const bsp_channel *declared) {
    switch (declared->type) {
    case BSP_SIGNAL:
        return 0;
    case BSP_INT32:
    case BSP_FLOAT:
        return sizeof(int32_t);
    case BSP_STRUCT:
        return declared->size;
    case BSP_LIST:
    case BSP_NEIGHBORS:
        return sizeof(bsp_list);
    default:
        return sizeof(int64_t);
    }
}

enum channel_kind channel_kind_of(const bsp_channel *declared) {
    if (declared->lookup)
        return CHANNEL_LOOKUP;
    if (declared->type == BSP_SIGNAL)
        return CHANNEL_SIGNAL;
    if (declared->type == BSP_LIST || declared->type == BSP_NEIGHBORS)
        return CHANNEL_LISTS;
    return declared->combine || declared->combiner >= BSP_SUM ? CHANNEL_COMBINED : CHANNEL_INBOX;
}
