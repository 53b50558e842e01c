/* What the table, the report and the summary are made from. */
#ifndef OUTPUT_FINISHED_RUN_H
#define OUTPUT_FINISHED_RUN_H

#include "job/job.h"
#include "load/load.h"
#include "program/outcome.h"

/* Either may be NULL. A table's path that ends in `/` is a folder of part files. */
struct output_paths {
    const char *table, *report;
};

struct finished_run {
    const char *name;           /* the program's */
    const bsp_program *program; /* with its parameters filled in */
    const struct job *job;
    const struct load *load; /* its seconds are this job's own */
    struct outcome *outcome; /* its rows are freed once they are in the table */
    struct layout layout;    /* `threads` is the number used */
    double started;          /* clock_now() when the job began */
};

#endif
