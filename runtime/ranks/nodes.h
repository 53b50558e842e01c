/* The ranks in groups between which traffic is dear: the machines, or runs of ranks of a given length. */
#ifndef RANKS_NODES_H
#define RANKS_NODES_H

#include "ranks/ranks.h"

struct nodes {
    int count;
    int *node_of; /* for each rank */
    int own;
    int *members; /* the ranks of this one's node */
    int member_count;
    bool relaying; /* there are several nodes, and one has several ranks */
};

/* `ranks_per_node` is 0 for the machines. */
void nodes_init(struct nodes *nodes, const struct ranks *ranks, int ranks_per_node);
void nodes_free(struct nodes *nodes);

/* The rank through which this node deals with `rank`; within the node, that rank itself. */
static inline int nodes_relay(const struct nodes *nodes, int rank) {
    return nodes->node_of[rank] == nodes->own ? rank : nodes->members[rank % nodes->member_count];
}

#endif
