/* Each vertex sketches those within ten hops in a HyperLogLog counter of 64 bytes, and tells of it while it
 * grows. */
#include <bsprun.h>

enum { REGISTERS = 64, HOPS = 10 };

struct sketch {
    uint8_t registers[REGISTERS];
};

static void unite(void *into, const void *message) {
    struct sketch *one = into;
    const struct sketch *other = message;
    for (int i = 0; i < REGISTERS; i++)
        one->registers[i] = other->registers[i] > one->registers[i] ? other->registers[i] : one->registers[i];
}

static void compute(bsp_vertex *v, struct sketch *sketch) {
    struct sketch before = *sketch;
    const struct sketch *heard = bsp_message_struct(v, 0, struct sketch);
    if (heard) {
        unite(sketch, heard);
    } else {
        uint64_t hash = (uint64_t)bsp_shuffle(1, bsp_self(v));
        sketch->registers[hash % REGISTERS] = (uint8_t)(__builtin_clzll(hash | 1) + 1);
    }
    if (bsp_superstep(v) < HOPS && memcmp(&before, sketch, sizeof before) != 0) {
        bsp_broadcast_struct(v, 0, sketch);
        bsp_aggregate_int(v, 0, 1);
    }
    bsp_halt(v);
}

BSP_PROGRAM(struct sketch, compute) = {
    .channels = {{BSP_STRUCT, .size = sizeof(struct sketch), .combine = unite}},
    .aggregators = {{BSP_INT, BSP_SUM, .result = "check"}},
};
