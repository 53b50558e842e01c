/* The groups of one channel that a rank knows of, each under a number of 32 bits. The first have the ids of
 * the slots as their labels, and the slots as their numbers. None is ever forgotten.
 */
#ifndef ENGINE_GROUPS_GROUP_TABLE_H
#define ENGINE_GROUPS_GROUP_TABLE_H

#include "graph/graph.h"

struct group {
    int64_t label;
    int64_t members, mass; /* they wrap round */
};

struct group_table {
    const struct graph *graph;
    struct group *groups;
    size_t count, capacity;
    struct id_map further; /* the groups after the slots', counted from 0 */
};

/* On all OpenMP threads. Each slot's group has one member, and no mass. */
void group_table_init(struct group_table *table, const struct graph *graph);
void group_table_free(struct group_table *table);

/* ID_ABSENT if there is none. */
static inline uint32_t group_table_find(const struct group_table *table, int64_t label) {
    uint32_t group = id_map_find(&table->graph->slot_of, label);
    if (group != ID_ABSENT)
        return group;
    group = id_map_find(&table->further, label);
    return group == ID_ABSENT ? group : table->graph->slots + group;
}

/* The same, but it adds an empty group if need be. The array may then move. */
uint32_t group_table_add(struct group_table *table, int64_t label);

static inline void group_change(struct group *group, int64_t members, uint64_t mass) {
    group->members += members;
    group->mass = (int64_t)((uint64_t)group->mass + mass);
}

#endif
