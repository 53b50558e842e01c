/* What the tables, the report and the summary are made from. */
#ifndef OUTPUT_FINISHED_RUN_H
#define OUTPUT_FINISHED_RUN_H

#include "load/load.h"
#include "output/selection.h"
#include "program/outcome.h"

/* Any may be NULL. A table's path that ends in `/` is a folder of part files. */
struct output_paths {
    const char *tables[TABLE_KINDS], *report;
};

static inline struct output_paths output_paths_of(const struct job *job) {
    return (struct output_paths){{[OF_VERTICES] = job->output.path, [OF_EDGES] = job->edges_output},
                                 job->report};
}

struct finished_step {
    char *name;              /* its program's, or its kind's key */
    int64_t vertices, edges; /* of the graph that it left */
    double seconds;
    json_t *result;
    struct outcome outcome; /* of a program, without its rows; otherwise all zero */
};

struct finished_run {
    const struct job *job;
    const struct load *dataset; /* its seconds are this job's own; its graph may be gone but for the counts */
    struct load *load;          /* as the last step left it */
    struct finished_step *steps;
    const struct finished_step *last_program; /* or NULL */

    /* The table's: the vertices' or a program's own. Those that steps have made lose their cells to it. */
    struct columns *columns;
    size_t rows;
    const struct column *top; /* the last program's first, if it is still there */

    struct layout layout;             /* `threads` is the number used */
    double started;                   /* clock_now() when the job began */
    double compute_seconds, computed; /* the second is clock_now() when the last step had its answer */
};

#endif
