/* Makes the partition that a job asks for, or that suits its dataset. */
#ifndef PARTITION_CHOOSE_H
#define PARTITION_CHOOSE_H

#include "base/console.h"
#include "dataset/edges.h"
#include "partition/partition.h"

/* Collective: whether this build has what the layout asks for. Ask before the others here. */
bool partition_is_possible(const struct layout *layout, const struct ranks *ranks, struct fault *fault);

/* Collective, on all OpenMP threads. `lasting` says that the partition will serve many runs. Free it even if
 * this fails. */
bool partition_choose(struct partition *partition, const struct edge_list *edges, const struct layout *layout,
                      bool lasting, const struct ranks *ranks, struct console *console, struct fault *fault);

/* Collective: gives the parts of a partition that is otherwise complete to the ranks. */
void partition_deal_by_edges(struct partition *partition, const struct edge_list *edges,
                             const struct ranks *ranks);

#endif
