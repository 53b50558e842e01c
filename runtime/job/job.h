/* A job file, checked but for its `params`, which only the program can judge. */
#ifndef JOB_JOB_H
#define JOB_JOB_H

#include "job/dataset_keys.h"
#include "job/layout.h"
#include "job/step.h"
#include "ranks/ranks.h"

struct output_spec {
    char *path;  /* or NULL */
    char *frame; /* where the Python package finds the same table, and the report; or NULL */
    struct text_list columns, sort;
    int64_t limit; /* 0: none */
    bool by_top;   /* without `sort`, the rows fall by the program's first column */
};

struct job {
    const char *file; /* for messages; relative paths start at its folder */
    json_t *root;
    json_t *typed; /* the text of each setting, by its key */
    struct step *steps;
    size_t step_count;
    struct dataset_spec dataset;
    struct layout layout;
    struct output_spec output;
    char *edges_output, *report, *checkpoint;
    int64_t every_supersteps, max_supersteps;
    double every_seconds;
};

/* Assignments such as params.source=7, which are made before the job is checked. */
struct settings {
    const char *const *assignments;
    size_t count;
    bool for_python; /* the file is temporary: paths do not start there, and messages do not name it */
};

/* Collective: the first rank reads the file. Free the job even if this fails. */
bool job_read(struct job *job, const char *file, struct settings settings, const struct ranks *ranks,
              struct fault *fault);

/* The same from the file's bytes, in any usual encoding. Not collective. */
bool job_parse(struct job *job, const char *file, const char *bytes, size_t size, struct settings settings,
               struct fault *fault);

/* The same from an object, which it takes. */
bool job_take(struct job *job, const char *file, json_t *root, struct settings settings, struct fault *fault);

static inline bool job_has_table(const struct job *job) {
    return job->output.path || job->output.frame;
}

static inline bool job_has_steps(const struct job *job) {
    return job->steps->number;
}

/* Makes one assignment. The value is JSON if it can be, and otherwise text. A list's items count from 1. */
bool job_assign(json_t *root, const char *assignment, struct fault *fault);

/* If a setting gave this parameter as what reads like a number or a truth value, it becomes the text that was
 * typed: 1e3 may be a name. Plain integers lose nothing, so they may stay. */
void job_take_as_text(const struct job *job, const struct step *step, const char *param, bool integers_too);

void job_free(struct job *job);

#endif
