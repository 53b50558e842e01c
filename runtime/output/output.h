/* All that a finished run gives back: the result table, the JSON report and the summary. */
#ifndef OUTPUT_OUTPUT_H
#define OUTPUT_OUTPUT_H

#include "output/finished_run.h"
#include "ranks/ranks.h"

/* What a job reads, which no output may replace. Any may be NULL. */
struct output_inputs {
    const char *job;
    const struct dataset_spec *dataset;
    const struct buffer *plugins, *others; /* char *: the programs, and the paths in their parameters */
};

/* Collective, before the work starts: the paths can be written, and none is an input or another of them.
 * It leaves nothing behind. */
bool output_check(const struct output_paths *paths, const struct output_inputs *inputs,
                  const struct ranks *ranks, struct fault *fault);

/* Collective, on all OpenMP threads. Writes the tables and the report, all whole or none, and then
 * the first rank prints the summary, if it is wanted. That goes to standard output, unless a file did.
 * Close the console's progress line first. */
bool output_write(const struct finished_run *run, bool want_summary, const struct ranks *ranks,
                  struct fault *fault);

#endif
