/* What a person wants to know of a run, in a dozen lines. */
#ifndef OUTPUT_SUMMARY_H
#define OUTPUT_SUMMARY_H

#include "output/report.h"

/* The lines about a loaded graph. */
void summary_describe_graph(struct buffer *text, const struct load *load);

/* Collective: the lines about the vertices with the greatest finite values in the run's `top`, if that holds
 * amounts. */
void summary_describe_top(struct buffer *text, const struct finished_run *run, const struct ranks *ranks);

/* Collective, with those lines; the first rank prints. */
void summary_print(FILE *stream, const struct finished_run *run, const struct buffer *top,
                   const struct phase_seconds *seconds, const struct ranks *ranks);

#endif
