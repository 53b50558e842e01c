/* From a job's `dataset` to edges by id: all ranks read its files together, or generate it. */
#ifndef READ_READ_H
#define READ_READ_H

#include "base/console.h"
#include "dataset/dataset.h"
#include "job/dataset_spec.h"

/* Collective, on all OpenMP threads. Weights are skipped unless wanted, and a bad one is no failure
 * here: it is kept among the flaws for a program that uses them. */
bool dataset_read(struct dataset *dataset, const struct dataset_spec *spec, bool want_weights,
                  const struct ranks *ranks, struct console *console, struct fault *fault);

#endif
