/* Sums of reals that are rounded only once, and so do not depend on the order of their terms (Shewchuk,
 * "Adaptive Precision Floating-Point Arithmetic and Fast Robust Geometric Predicates", 1997). */
#ifndef BASE_EXACT_SUM_H
#define BASE_EXACT_SUM_H

#include "base/buffer.h"

/* Exactly what rounding took from `sum`, which is one + other. It is not finite if the sum is not. */
static inline double rounding_error(double one, double other, double sum) {
    double others_share = sum - one;
    return (one - (sum - others_share)) + (other - others_share);
}

/* All zero is zero. */
struct exact_sum {
    struct buffer parts; /* doubles that add up to it, the least first; no more than there were terms */
};

void exact_sum_add(struct exact_sum *sum, double term);

/* The nearest double, or an infinity if the sum has overflowed. The sum is zero again afterwards. */
double exact_sum_take(struct exact_sum *sum);

#endif
