#include "engine/combine/vector_math.h"

#include "engine/combine/lanes.h"

enum { REGISTERS = 8, DOUBLES = sizeof(double_lanes) / sizeof(double), FLOATS_IN_A_LINE = 16 };

ALWAYS_INLINE void add(char *into, const char *vector, size_t size, bool single) {
    size_t at = 0;
    for (; at + sizeof(lanes) <= size; at += sizeof(lanes))
        lanes_add((lanes *)(into + at), (const lanes *)(vector + at), single, false, 1);
    for (; at < size; at += item_size(single))
        item_add(into + at, vector + at, single, 1);
}

FOR_EACH_CPU static void add_either(void *into, const void *vector, size_t size, bool single) {
    if (single)
        add(into, vector, size, true);
    else
        add(into, vector, size, false);
}

void vector_add_floats(void *into, const void *vector, size_t size) {
    add_either(into, vector, size, true);
}

void vector_add_reals(void *into, const void *vector, size_t size) {
    add_either(into, vector, size, false);
}

void vector_scale(void *vector, size_t size, bool single, double factor) {
#pragma omp simd
    for (size_t i = 0; i < (single ? size / sizeof(float) : 0); i++)
        ((float *)vector)[i] *= (float)factor;
#pragma omp simd
    for (size_t i = 0; i < (single ? 0 : size / sizeof(double)); i++)
        ((double *)vector)[i] *= factor;
}

/* `registers` is a constant. */
ALWAYS_INLINE void widen_stretch(double *sum, struct float_vectors terms, size_t at, size_t registers,
                                 bool empty) {
    double_lanes totals[REGISTERS], *stored = (double_lanes *)(sum + at);
#pragma GCC unroll 8
    for (size_t r = 0; r < registers; r++)
        totals[r] = empty ? (double_lanes){0} : stored[r];
    for (size_t i = 0; i < terms.count; i++) {
        const float *vector = terms.all + terms.places[i] * terms.width + at;
        for (size_t item = 0; item < registers * DOUBLES; item += FLOATS_IN_A_LINE)
            __builtin_prefetch(terms.all + terms.later[i] * terms.width + at + item);
#pragma GCC unroll 8
        for (size_t r = 0; r < registers; r++, vector += DOUBLES)
            totals[r] += (double_lanes){vector[0], vector[1], vector[2], vector[3]};
    }
#pragma GCC unroll 8
    for (size_t r = 0; r < registers; r++)
        stored[r] = totals[r];
}

FOR_EACH_CPU static void widen(double *sum, const struct float_vectors *terms, bool empty) {
    size_t at = 0;
    for (; at + (size_t)REGISTERS * DOUBLES <= terms->width; at += (size_t)REGISTERS * DOUBLES)
        widen_stretch(sum, *terms, at, REGISTERS, empty);
    for (; at + DOUBLES <= terms->width; at += DOUBLES)
        widen_stretch(sum, *terms, at, 1, empty);
    for (; at < terms->width; at++) {
        double total = empty ? 0 : sum[at];
        for (size_t i = 0; i < terms->count; i++)
            total += terms->all[terms->places[i] * terms->width + at];
        sum[at] = total;
    }
}

void vector_add_widened(double *sum, const struct float_vectors *terms, bool empty) {
    widen(sum, terms, empty);
}
