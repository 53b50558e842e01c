/* Which thread owns which vertices. A stripe is a run of slots, and is short where they have many arcs.
 * Each thread has stripes all over the graph, so that it has a part of any frontier. */
#ifndef ENGINE_TEAM_STRIPES_H
#define ENGINE_TEAM_STRIPES_H

#include "graph/graph.h"

/* A stripe is made of whole blocks of 2^block_bits slots. */
struct owners {
    uint16_t *of_block;
    int block_bits;
};

static inline int owner_of(struct owners owners, slot_t slot) {
    return owners.of_block[slot >> owners.block_bits];
}

struct stripe {
    slot_t first, last;
};

struct stripes {
    struct owners owners;
    struct stripe *all; /* by owner, and then in order */
    size_t *starts;     /* for each thread, and one more: where its stripes start */
};

void stripes_deal(struct stripes *stripes, const struct graph *graph, int threads, int block_bits);
void stripes_free(struct stripes *stripes);

#endif
