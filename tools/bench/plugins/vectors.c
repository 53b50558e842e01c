/* Five times, each vertex's 32 floats become the mean of its own and its neighbours'. */
#include <bsprun.h>

enum { WIDTH = 32, ROUNDS = 5 };

struct vector {
    float parts[WIDTH];
};

static void add(void *into, const void *message) {
    for (int i = 0; i < WIDTH; i++)
        ((struct vector *)into)->parts[i] += ((const struct vector *)message)->parts[i];
}

static void compute(bsp_vertex *v, struct vector *vector) {
    const struct vector *heard = bsp_message_struct(v, 0, struct vector);
    if (bsp_superstep(v) == 0)
        vector->parts[bsp_self(v) % WIDTH] = 1;
    if (heard) {
        struct vector sum = *heard;
        float share = 1 / (float)(bsp_in_degree(v) + 1);
        for (int i = 0; i < WIDTH; i++)
            vector->parts[i] = (vector->parts[i] + sum.parts[i]) * share;
    }
    if (bsp_superstep(v) < ROUNDS) {
        bsp_broadcast_struct(v, 0, vector);
    } else {
        bsp_aggregate_real(v, 0, vector->parts[0]);
        bsp_halt(v);
    }
}

BSP_PROGRAM(struct vector, compute) = {
    .channels = {{BSP_STRUCT, .size = sizeof(struct vector), .combine = add}},
    .aggregators = {{BSP_REAL, BSP_SUM, .result = "check"}},
};
