/* A tree for each set of slots that the arcs known to this rank connect. Private to this folder. */
#ifndef GRAPH_FOREST_H
#define GRAPH_FOREST_H

#include "base/cpu.h"
#include "graph/graph.h"

/* A parent is a lesser slot, so a mirror is a root only if it is alone. */
struct forest {
    slot_t *parents;
    slot_t giant; /* a slot of what is likely the largest tree */
    bool skipped; /* arcs from that tree to mirrors have not been looked at */
};

/* On all OpenMP threads. */
void forest_grow(struct forest *forest, const struct graph *graph, bool with_mirrors);

/* Joins every mirror to all its neighbours, so that nothing is skipped any longer. */
void forest_join_mirrors(struct forest *forest, const struct graph *graph);

/* Any threads may call these two at once. */
ALWAYS_INLINE slot_t forest_root(slot_t *parents, slot_t slot) {
    for (slot_t parent = SHARED_LOAD(&parents[slot]);;) {
        slot_t above = SHARED_LOAD(&parents[parent]);
        if (above == parent)
            return parent;
        SHARED_STORE(&parents[slot], above);
        slot = above;
        parent = SHARED_LOAD(&parents[slot]);
    }
}

/* The greater root hooks to the lesser, so no cycle can form. Returns that one. */
ALWAYS_INLINE slot_t forest_join(slot_t *parents, slot_t one, slot_t other) {
    for (;;) {
        one = forest_root(parents, one);
        other = forest_root(parents, other);
        slot_t high = GREATER(one, other), expected = high;
        if (one == other || __atomic_compare_exchange_n(&parents[high], &expected, LESSER(one, other), false,
                                                        __ATOMIC_RELAXED, __ATOMIC_RELAXED))
            return LESSER(one, other);
    }
}

#endif
