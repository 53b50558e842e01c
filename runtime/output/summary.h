/* What a person wants to know of a run, in a dozen lines. */
#ifndef OUTPUT_SUMMARY_H
#define OUTPUT_SUMMARY_H

#include "output/report.h"
#include "output/table.h"

/* The lines about a loaded graph. */
void summary_describe_graph(struct buffer *text, const struct load *load);

/* Collective; the first rank prints. */
void summary_print(FILE *stream, const struct finished_run *run, const struct table *table,
                   const struct output_paths *paths, const struct phase_seconds *seconds,
                   const struct ranks *ranks);

#endif
