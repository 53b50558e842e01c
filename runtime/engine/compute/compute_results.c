/* What the vertices have left with their workers. */
#include "engine/compute/compute.h"

#include "engine/compute/worker.h"

void workers_take_tallies(struct workers *workers, bsp_number *contributions) {
    for (struct worker *worker = workers->first; worker < workers->end; worker++)
        worker_take_tallies(worker, contributions);
}

static void take(struct buffer *from, struct buffer *to) {
    enum { MOST_BYTES_KEPT = 1 << 20 };
    if (!from->size)
        return;
    if (to->size)
        buffer_append(to, from->data, from->size);
    else
        SWAP(*from, *to);
    from->size = 0;
    if (from->capacity > MOST_BYTES_KEPT)
        buffer_free(from);
}

void workers_take_rows(struct workers *workers, struct buffer *rows) {
    for (struct worker *worker = workers->first; worker < workers->end; worker++)
        take(&worker->rows, rows);
}

void workers_take_changes(struct workers *workers, struct buffer *changes) {
    for (struct worker *worker = workers->first; worker < workers->end; worker++)
        take(&worker->changes, changes);
}

bsp_id *workers_take_merges(struct workers *workers) {
    const struct graph *graph = workers->instance->graph;
    bsp_id *into = NEW(bsp_id, graph->slots);
#pragma omp parallel
    {
#pragma omp for schedule(static)
        for (slot_t slot = 0; slot < graph->owned; slot++)
            into[slot] = graph->ids[slot];
#pragma omp for schedule(static, 1)
        for (struct worker *worker = workers->first; worker < workers->end; worker++) {
            for (size_t i = 0; i < worker->merging.count; i++)
                into[worker->merging.slots[i]] = BUFFER_ITEMS(&worker->merge_targets, bsp_id)[i];
            slot_list_free(&worker->merging);
            buffer_free(&worker->merge_targets);
        }
    }
    return into;
}

bool workers_have_merges(const struct workers *workers) {
    bool any = false;
    for (const struct worker *worker = workers->first; worker < workers->end; worker++)
        any |= worker->merging.count != 0;
    return any;
}

bool workers_have_changes(const struct workers *workers) {
    bool any = false;
    for (const struct worker *worker = workers->first; worker < workers->end; worker++)
        any |= worker->changes.size != 0;
    return any;
}

bool workers_lost_a_weight(const struct workers *workers) {
    bool any = false;
    for (const struct worker *worker = workers->first; worker < workers->end; worker++)
        any |= worker->lost_weight;
    return any;
}
