/* Moves a dataset to its owners. */
#ifndef GRAPH_SCATTER_H
#define GRAPH_SCATTER_H

#include "dataset/dataset.h"
#include "partition/partition.h"

/* Collective, in bounded rounds. An edge goes to the ranks of both its ends, and a vertex to its own. */
void scatter_dataset(struct dataset *dataset, const struct partition *partition, const struct ranks *ranks);

#endif
