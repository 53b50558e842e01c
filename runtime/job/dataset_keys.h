/* The job's `dataset`. */
#ifndef JOB_DATASET_KEYS_H
#define JOB_DATASET_KEYS_H

#include "job/dataset_spec.h"
#include "job/keys.h"

/* Free the spec even if this fails. `file` is the job's. */
bool dataset_spec_parse(struct dataset_spec *spec, const json_t *value, const char *file,
                        struct fault *fault);

/* Text that is the same for two specs only if they mean one graph. For memory_free. */
char *dataset_spec_identity(const struct dataset_spec *spec);

void dataset_spec_free(struct dataset_spec *spec);

#endif
