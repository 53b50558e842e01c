/* The JSON report. */
#ifndef OUTPUT_REPORT_H
#define OUTPUT_REPORT_H

#include "output/finished_run.h"

#include <jansson.h>

struct phase_seconds {
    double read, partition, build, compute, write, total;
};

/* As of now. */
struct phase_seconds phase_seconds_of(const struct finished_run *run);

/* Collective: the report's `result`, for a program that has run on vertices with those names. */
json_t *report_result(const struct program *program, const struct outcome *outcome, const struct names *names,
                      const struct ranks *ranks);

/* Of all its programs together: the sums of their counts and times, without rows or records. */
struct outcome report_total(const struct finished_run *run);

/* Collective. */
struct buffer report_compose(const struct finished_run *run, const struct phase_seconds *seconds,
                             const struct ranks *ranks);

#endif
