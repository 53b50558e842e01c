/* Keeps every message as a record, for a channel without a combiner. It has no pull. Private to this
 * folder. */
#ifndef ENGINE_COMBINE_RECORDS_H
#define ENGINE_COMBINE_RECORDS_H

#include "engine/combine/kernels.h"

extern const struct kernels record_kernels;

#endif
