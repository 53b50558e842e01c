/* Arithmetic on vectors of floats or doubles, with the processor's widest instructions. Sizes are in bytes.
 */
#ifndef ENGINE_COMBINE_VECTOR_MATH_H
#define ENGINE_COMBINE_VECTOR_MATH_H

#include <stdbool.h>
#include <stddef.h>

void vector_add_floats(void *into, const void *vector, size_t size);
void vector_add_reals(void *into, const void *vector, size_t size);

/* `single`: of floats. */
void vector_scale(void *vector, size_t size, bool single, double factor);

#endif
