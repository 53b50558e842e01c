/* Arithmetic on a program's aggregators. Each array has a number for each of them. */
#ifndef ENGINE_RESULTS_AGGREGATORS_H
#define ENGINE_RESULTS_AGGREGATORS_H

#include "program/program.h"

/* Sets each to what it is before anything has been contributed. */
void aggregators_reset(const struct program *program, bsp_number *values);

void aggregators_merge(const struct program *program, bsp_number *into, const bsp_number *more);

/* Ends a superstep: its contributions join the totals that are kept, and replace the others. */
void aggregators_total(const struct program *program, bsp_number *totals, const bsp_number *contributions);

#endif
