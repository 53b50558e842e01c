/* Runs a program's `compute` for the vertices on the frontier, and its `receive` hooks, with a worker for
 * each thread. Between supersteps the workers hold nothing that is not taken here, so they can be made
 * anew. */
#ifndef ENGINE_COMPUTE_COMPUTE_H
#define ENGINE_COMPUTE_COMPUTE_H

#include "engine/compute/diagnostics.h"
#include "engine/compute/instance.h"
#include "engine/compute/progress.h"
#include "engine/results/result_lists.h"
#include "graph/shrink/roots.h"

struct workers;

/* The vertex that --trace follows. */
struct traced {
    const char *name; /* NULL: none */
    bsp_id id;
};

/* They read the progress, as it then is, whenever they run. */
struct workers *workers_new(const struct instance *instance, const struct progress *progress,
                            struct diagnostics *diagnostics, struct traced traced);
void workers_free(struct workers *workers);

/* Runs this rank's frontier, and returns how many vertices that was. */
int64_t workers_compute(struct workers *workers);

/* For delivery_run. */
struct list_reader workers_list_reader(struct workers *workers);

/* Collective, on all OpenMP threads. */
void workers_find_triangles(struct workers *workers, bsp_triangle_hook *hook);

/* Runs the `leave` hook for the own vertices that are flagged. */
void workers_leave(struct workers *workers, const uint8_t *merged);

/* ---- What the vertices have left, since it was last taken ---- */

/* Merges it into `contributions`, which has a number for each aggregator. */
void workers_take_tallies(struct workers *workers, bsp_number *contributions);

/* Appends the emitted rows, and adds the items of the lists. */
void workers_take_results(struct workers *workers, struct buffer *rows, struct result_lists *lists);

/* Appends a struct change for each. */
void workers_take_changes(struct workers *workers, struct buffer *changes);

/* A pointer from each vertex that merges. */
struct pointers workers_take_merges(struct workers *workers);

bool workers_have_changes(const struct workers *workers);
bool workers_have_merges(const struct workers *workers);

/* Whether one of those adds a weighted edge to a view without weights. */
bool workers_lost_a_weight(const struct workers *workers);

#endif
