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

void workers_take_results(struct workers *workers, struct buffer *rows, struct result_lists *lists) {
    for (struct worker *worker = workers->first; worker < workers->end; worker++) {
        take(&worker->rows, rows);
        if (!worker->lists.items.size)
            continue;
        result_lists_add_all(lists, worker->program, worker->lists.items.data, worker->lists.items.size);
        result_lists_free(&worker->lists);
    }
}

void workers_take_changes(struct workers *workers, struct buffer *changes) {
    for (struct worker *worker = workers->first; worker < workers->end; worker++)
        take(&worker->changes, changes);
}

struct pointers workers_take_merges(struct workers *workers) {
    slot_t owned = workers->instance->graph->owned, *near = NEW(slot_t, owned);
    struct pointers pointers = {.near = near};
#pragma omp parallel
    {
#pragma omp for schedule(static)
        for (slot_t slot = 0; slot < owned; slot++)
            near[slot] = slot;
#pragma omp for schedule(static, 1)
        for (struct worker *worker = workers->first; worker < workers->end; worker++) {
            const struct near_merge *merges = BUFFER_ITEMS(&worker->near_merges, struct near_merge);
            for (size_t i = 0, count = BUFFER_COUNT(&worker->near_merges, struct near_merge); i < count; i++)
                near[merges[i].from] = merges[i].into;
            buffer_free(&worker->near_merges);
        }
    }
    for (struct worker *worker = workers->first; worker < workers->end; worker++) {
        take(&worker->far_merges, &pointers.far);
        worker->last_merged = ID_ABSENT;
    }
    return pointers;
}

bool workers_have_merges(const struct workers *workers) {
    bool any = false;
    for (const struct worker *worker = workers->first; worker < workers->end; worker++)
        any |= worker->last_merged != ID_ABSENT;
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
