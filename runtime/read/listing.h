/* The files of a dataset. */
#ifndef READ_LISTING_H
#define READ_LISTING_H

#include "base/buffer.h"
#include "job/dataset_spec.h"
#include "ranks/ranks.h"

/* Collective: the paths, as char *, with each folder replaced by its part files in order of name.
 * All ranks must see the same files. Free them even if this fails. A pipe can be read only once. */
bool listing_make(struct buffer *paths, bool *has_pipe, const struct dataset_spec *spec,
                  const struct ranks *ranks, struct fault *fault);

#endif
