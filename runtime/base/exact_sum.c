#include "base/exact_sum.h"

#include <math.h>

void exact_sum_add(struct exact_sum *sum, double term) {
    size_t count = BUFFER_COUNT(&sum->parts, double), kept = 0;
    double *parts = (double *)buffer_reserve(&sum->parts, sizeof term) - count;
    for (size_t i = 0; i < count; i++) {
        double rounded = term + parts[i], error = rounding_error(term, parts[i], rounded);
        if (error != 0 && isfinite(error))
            parts[kept++] = error;
        term = isnan(rounded) ? INFINITY : rounded;
    }
    parts[kept++] = term;
    sum->parts.size = kept * sizeof term;
}

/* The first addition that rounds settles it, unless that was a tie, which the next part breaks. */
double exact_sum_take(struct exact_sum *sum) {
    const double *parts = BUFFER_ITEMS(&sum->parts, double);
    size_t left = BUFFER_COUNT(&sum->parts, double);
    double total = 0, error = 0;
    while (left && error == 0) {
        double before = total;
        total += parts[--left];
        error = rounding_error(before, parts[left], total);
    }
    if (left && (error < 0) == (parts[left - 1] < 0) &&
        rounding_error(total, 2 * error, total + 2 * error) == 0)
        total += 2 * error;
    sum->parts.size = 0;
    return total;
}
