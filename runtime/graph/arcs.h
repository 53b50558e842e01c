/* Adjacency lists in compressed rows. */
#ifndef GRAPH_ARCS_H
#define GRAPH_ARCS_H

#include "dataset/edges.h"
#include "job/dataset_spec.h"

/* A vertex's place in one rank's arrays. The rank's own vertices come first, and then its mirrors of the
 * other ranks' vertices that they have edges with. A slot never reaches a program's state or a file. */
typedef uint32_t slot_t;

/* Kernels may read this many targets, or weights, past the end. */
enum { ARCS_PADDING = 16 };

/* There is a row for each slot, in rising order of target, then weight. A mirror's row has only the arcs
 * to this rank's own vertices. */
struct arcs {
    int64_t *offsets;
    slot_t *targets;
    double *weights; /* NULL: all weigh 1 */
    int64_t *splits; /* for each own row: where the mirrors begin; NULL if there are none */

    /* For each own row: its first target, or the spare slot, which is one past the last. Only where rows
     * are long enough for this to save a cache miss. */
    slot_t *firsts;
};

static inline int64_t arcs_degree(const struct arcs *arcs, slot_t slot) {
    return arcs->offsets[slot + 1] - arcs->offsets[slot];
}

static inline double arcs_weight(const struct arcs *arcs, int64_t arc) {
    return arcs->weights ? arcs->weights[arc] : 1;
}

struct arc_row {
    const slot_t *targets;
    const double *weights; /* NULL: all weigh 1 */
    size_t count;
};

static inline struct arc_row arcs_row(const struct arcs *arcs, slot_t slot) {
    int64_t first = arcs->offsets[slot];
    return (struct arc_row){arcs->targets + first, arcs->weights ? arcs->weights + first : NULL,
                            (size_t)(arcs->offsets[slot + 1] - first)};
}

/* For a loop over all rows whose reads stray around them, which the processor's prefetching cannot follow. */
static inline void arcs_fetch_later_rows(const struct arcs *arcs, slot_t row) {
    enum { ROWS_AHEAD = 512, ARCS_AHEAD = 1280 };
    __builtin_prefetch(arcs->offsets + row + ROWS_AHEAD);
    __builtin_prefetch(arcs->targets + arcs->offsets[row] + ARCS_AHEAD);
}

/* For each own row, the end of its arcs to own vertices. */
static inline const int64_t *arcs_local_ends(const struct arcs *arcs) {
    return arcs->splits ? arcs->splits : arcs->offsets + 1;
}

/* The first arc of a row whose target is not below `target`. */
int64_t arcs_seek(const struct arcs *arcs, slot_t row, slot_t target);

/* Turns offsets[1...rows] from degrees into offsets, and makes room for the arcs. */
void arcs_allocate(struct arcs *arcs, slot_t rows, bool weighted);

/* Finds the splits and the firsts. */
void arcs_index(struct arcs *arcs, slot_t owned, slot_t slots);

/* Gives each mirror its row: the reverse of the own rows of `reverse`, which may be `arcs` itself. */
void arcs_add_mirror_rows(struct arcs *arcs, const struct arcs *reverse, slot_t owned, slot_t slots);

void arcs_free(struct arcs *arcs);

struct arc_rules {
    slot_t owned, slots;
    enum repeats repeats;
    bool drop_loops, weighted;
};

/* On all OpenMP threads: the own rows, from narrow edges between slots, which it frees. Without `in`, each
 * edge leads both ways. The mirrors' rows come later. Returns the loops that it dropped. */
int64_t arcs_from_edges(struct arcs *out, struct arcs *in, struct edge_list *edges,
                        const struct arc_rules *rules);

#endif
