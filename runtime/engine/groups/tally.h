/* One thread's means of summing a vertex's edges by the groups that they lead to. */
#ifndef ENGINE_GROUPS_TALLY_H
#define ENGINE_GROUPS_TALLY_H

#include "engine/groups/membership.h"

#include <bsprun.h>

/* The caller sets the first two members, and zeroes the rest. */
struct tally {
    struct arcs arcs;
    struct membership membership;

    struct tally_entry *entries; /* a hash table, which is empty between two calls */
    uint32_t *used;
    bsp_group *found;
    size_t longest; /* the rows that those have room for are shorter */
};

void tally_free(struct tally *tally);

/* Asks for the memory that the rows of at most BATCH vertices will need. `within` is as below. */
void tally_fetch(const struct tally *tally, const slot_t *slots, size_t count,
                 const struct membership *within);

/* If `within` is set, only those neighbours count that share the vertex's group there. */
bsp_found_groups_ tally_row(struct tally *tally, slot_t slot, const struct membership *within);

#endif
