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
