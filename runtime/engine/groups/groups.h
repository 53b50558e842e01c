/* One BSP_GROUPS channel: which group each vertex and mirror is in, and the joins that wait. */
#ifndef ENGINE_GROUPS_GROUPS_H
#define ENGINE_GROUPS_GROUPS_H

#include "engine/groups/needs.h"
#include "engine/groups/tally.h"

struct groups;

/* Collective, on all OpenMP threads. */
struct groups *groups_new(const struct groups_needs *needs);
void groups_free(struct groups *groups);

/* ---- While vertices run ---- */

struct join {
    slot_t slot;
    uint32_t group; /* it is looked up later */
    int64_t label, mass;
};

/* What one thread's vertices use. */
struct groups_access {
    struct tally tally;
    struct buffer joins;
    struct slot_list movers; /* those of them that wake their neighbours */
    struct thread_gap gap;
};

struct groups_access *groups_access(struct groups *groups, int thread);

/* False, and nothing is added, if the vertex has joined already in this turn. */
static inline bool groups_join(struct groups_access *own, slot_t slot, int64_t label, int64_t mass,
                               bool waking) {
    if (own->joins.size && ((const struct join *)(own->joins.data + own->joins.size))[-1].slot == slot)
        return false;
    BUFFER_PUSH(&own->joins, struct join, (struct join){slot, ID_ABSENT, label, mass});
    if (waking)
        slot_list_add_one(&own->movers, slot);
    return true;
}

/* ---- Between supersteps ---- */

int64_t groups_count_joins(const struct groups *groups);

/* Collective. Returns whether it pulled. */
bool groups_deliver(struct groups *groups);

/* All that a vertex is in, or is about to be, is saved as a join. So after a change of the graph, the run is
 * not idle for one superstep. */
void groups_save(const struct groups *groups, struct snapshot *snapshot);
void groups_restore(struct groups *groups, slot_t slot, const struct snapshot_item *item);

#endif
