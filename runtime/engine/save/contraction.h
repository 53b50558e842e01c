/* Contracts a run's graph by a label in the states, and goes back. Each function that takes the instance is
 * collective, on all OpenMP threads, and replaces it by a fresh one with states. */
#ifndef ENGINE_SAVE_CONTRACTION_H
#define ENGINE_SAVE_CONTRACTION_H

#include "engine/save/changed_graph.h"
#include "graph/shrink/grouping.h"

/* The first graph's own vertices, while the run is on a smaller one. All zero otherwise. */
struct contraction {
    char *states;
    struct grouping groups; /* their labels are ids of the present graph, and may repeat */
};

static inline bool contraction_holds(const struct contraction *contraction) {
    return contraction->states;
}

void contraction_apply(struct contraction *contraction, size_t offset, struct changed_graph *changed,
                       struct instance *instance);
void contraction_undo(struct contraction *contraction, struct changed_graph *changed,
                      struct instance *instance);
void contraction_free(struct contraction *contraction);

/* For a checkpoint: for each vertex its id, its group's, and its state, padded to 8 bytes. */
struct buffer contraction_save(const struct contraction *contraction, const struct graph *first,
                               size_t state_size);

/* Collective: from any share of those records, which it frees. */
void contraction_restore(struct contraction *contraction, struct buffer *records, const struct graph *first,
                         size_t state_size);

#endif
