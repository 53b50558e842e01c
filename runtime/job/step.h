/* What a job does with its graph: its `steps`, or the one step of its `program`. */
#ifndef JOB_STEP_H
#define JOB_STEP_H

#include "job/condition.h"
#include "job/keys.h"

enum step_kind { STEP_PROGRAM, STEP_KEEP, STEP_KEEP_LARGEST, STEP_CONTRACT, STEP_KINDS };

/* The key that makes a step of each kind. */
extern const char *const step_keys[STEP_KINDS];

/* The JSON belongs to the job. */
struct step {
    enum step_kind kind;
    size_t number;         /* among the `steps`, from 1; 0 for a job's `program` */
    char *program;         /* a name, or a path, which has a `/` */
    const json_t *params;  /* an object, or NULL */
    const json_t *renames; /* an object of texts, or NULL */
    struct conditions conditions;
    const char *column;
};

/* From `program` and `params` among some keys. Free the step even if this fails. */
void step_parse_program(struct step *step, struct keys *keys);

/* From an item of `steps`. Likewise. */
bool step_parse(struct step *step, size_t number, const json_t *item, const char *file, struct fault *fault);
void step_free(struct step *step);

/* If there is a fault and the step has a number, the fault names the job's file and then the step. Returns
 * whether there is none. */
bool step_blame(const struct step *step, const char *file, struct fault *fault);

#endif
