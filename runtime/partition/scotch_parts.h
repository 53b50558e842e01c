/* Scotch's partition of a graph that is spread over the ranks. */
#ifndef PARTITION_SCOTCH_PARTS_H
#define PARTITION_SCOTCH_PARTS_H

#include "partition/adjacency.h"

/* Whether this build has the library, and the one that it was built for. */
bool scotch_is_there(struct fault *fault);

/* Collective, where it is there, for two parts or more. Gives each row its part. */
void scotch_parts(const struct adjacency *graph, int parts, const struct ranks *ranks, uint32_t *part_of,
                  struct fault *fault);

#endif
