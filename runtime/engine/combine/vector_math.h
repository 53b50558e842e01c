/* Arithmetic on vectors of floats or doubles, with the processor's widest instructions. Sizes are in bytes.
 */
#ifndef ENGINE_COMBINE_VECTOR_MATH_H
#define ENGINE_COMBINE_VECTOR_MATH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void vector_add_floats(void *into, const void *vector, size_t size);
void vector_add_reals(void *into, const void *vector, size_t size);

/* `single`: of floats. */
void vector_scale(void *vector, size_t size, bool single, double factor);

/* Some of the vectors in an array. */
struct float_vectors {
    const float *all;
    size_t width;
    const uint32_t *places;
    size_t count;
    const uint32_t *later; /* as many places that will soon be needed; they may be any numbers */
};

/* Adds them to a sum in doubles, or makes it their sum if it is `empty`. */
void vector_add_widened(double *sum, const struct float_vectors *terms, bool empty);

#endif
