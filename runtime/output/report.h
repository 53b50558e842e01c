/* The JSON report. */
#ifndef OUTPUT_REPORT_H
#define OUTPUT_REPORT_H

#include "output/finished_run.h"

#include <jansson.h>

struct phase_seconds {
    double read, partition, build, compute, write, total;
};

/* As of now, where the writing began at `began`. */
struct phase_seconds phase_seconds_of(const struct finished_run *run, double began);

/* Collective: the report's `result`. */
json_t *report_result(const struct finished_run *run, const struct ranks *ranks);

/* Collective. */
struct buffer report_compose(const struct finished_run *run, const struct output_paths *paths,
                             const struct phase_seconds *seconds, const struct ranks *ranks);

#endif
