/* A pipe can be read only once, and only by the first rank. Where that will not do, each machine gets a copy
 * of its bytes in TMPDIR. */
#ifndef READ_PIPES_H
#define READ_PIPES_H

#include "job/dataset_spec.h"
#include "ranks/ranks.h"

/* Collective: whether the first rank finds a pipe among the dataset's paths that has no copy yet. */
bool pipes_are_among(const struct dataset_spec *spec, const struct ranks *ranks);

/* Collective: reads each such pipe to its end, and adds its copy to the spec. */
bool pipes_copy(struct dataset_spec *spec, const struct ranks *ranks, struct fault *fault);

#endif
