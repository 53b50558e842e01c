/* Before a contraction on several ranks: brings the rows of each group's members to the rank that owns the
 * group, so that each arc is weighed only once. */
#ifndef GRAPH_SHRINK_REGROUP_H
#define GRAPH_SHRINK_REGROUP_H

#include "graph/shrink/contract.h"

/* The groups that this rank has heard of, by the ids of their roots. Its own come first. */
struct group_list {
    struct buffer ids;
    slot_t owned;
    struct id_map places;
};

/* Collective, for a list that has the own groups' ids. `slots` bounds the memory. */
void group_list_index(struct group_list *list, slot_t slots, const struct ranks *ranks);

/* After that: the group with that root, which is added if it is new. */
static inline slot_t group_list_find(struct group_list *list, int64_t root) {
    slot_t group = id_map_intern(&list->places, root);
    if (group == BUFFER_COUNT(&list->ids, int64_t))
        BUFFER_PUSH(&list->ids, int64_t, root);
    return group;
}

struct regrouping_plan {
    const struct graph *graph;
    const struct partition *partition; /* of the groups: the graph's, or a formula */
    const slot_t *group_of;
    enum merging merging;
};

/* Collective, on all OpenMP threads: contract_arcs for the whole graph. Only the own groups get rows that are
 * not empty. `origins` are those of the arcs and become those of the contracted ones. They must own their
 * ids, if they have any. The arcs' origins are left to the caller to free. */
void regroup_and_contract(struct arcs *contracted, const struct regrouping_plan *plan,
                          const struct arcs *arcs, struct origins *origins, struct group_list *list,
                          struct transfer *transfer);

#endif
