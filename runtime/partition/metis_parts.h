/* METIS's partition of a graph that one rank holds. */
#ifndef PARTITION_METIS_PARTS_H
#define PARTITION_METIS_PARTS_H

#include "base/fault.h"
#include "partition/adjacency.h"

/* For two parts or more. Gives each row its part, and returns the weight of the cut over that of all edges.
 */
double metis_parts(const struct adjacency *graph, int parts, uint32_t *part_of, struct fault *fault);

#endif
