#include "engine/team/stripes.h"

#include "base/memory.h"

/* Work is counted in arcs. Longer stripes would share a thin frontier less evenly. Shorter ones cut more
 * arcs, and a processor's prefetching runs over their ends into the lines that another thread is writing. */
enum { WORK_OF_A_VERTEX = 4, MOST_SLOTS = 1 << 12, LEAST_STRIPES_FOR_EACH_THREAD = 5 };

static int64_t work_below(const struct graph *graph, size_t slot) {
    slot = LESSER(slot, graph->owned);
    return (graph->out.offsets[slot] + graph->in.offsets[slot]) / 2 + WORK_OF_A_VERTEX * (int64_t)slot;
}

static slot_t end_of_stripe(const struct graph *graph, slot_t first, size_t block, int64_t most_work) {
    size_t length = MOST_SLOTS;
    while (length > block && work_below(graph, first + length) - work_below(graph, first) > most_work)
        length /= 2;
    return (slot_t)LESSER(first + length, graph->owned);
}

/* The next thread in turn that has no more than its part of the work so far. */
static int next_owner(const int64_t *loads, int threads, int before, int64_t dealt) {
    int owner = (before + 1) % threads;
    while (loads[owner] > dealt / threads)
        owner = (owner + 1) % threads;
    return owner;
}

void stripes_deal(struct stripes *stripes, const struct graph *graph, int threads, int block_bits) {
    size_t block = (size_t)1 << block_bits;
    int64_t most_work = work_below(graph, graph->owned) / threads / LEAST_STRIPES_FOR_EACH_THREAD;
    *stripes = (struct stripes){{NEW(uint16_t, graph->owned / block + 1), block_bits},
                                .starts = NEW_ZEROED(size_t, (size_t)threads + 2)};
    int64_t *loads = NEW_ZEROED(int64_t, (size_t)threads);
    struct buffer cut = {0};
    int owner = -1;
    for (slot_t first = 0, last; first < graph->owned; first = last) {
        last = end_of_stripe(graph, first, block, most_work);
        owner = next_owner(loads, threads, owner, work_below(graph, first));
        loads[owner] += work_below(graph, last) - work_below(graph, first);
        for (size_t at = first >> block_bits; at <= (last - 1) >> block_bits; at++)
            stripes->owners.of_block[at] = (uint16_t)owner;
        stripes->starts[owner + 2]++;
        BUFFER_PUSH(&cut, struct stripe, (struct stripe){first, last});
    }
    for (int thread = 0; thread < threads; thread++)
        stripes->starts[thread + 2] += stripes->starts[thread + 1];
    stripes->all = NEW(struct stripe, BUFFER_COUNT(&cut, struct stripe));
    for (size_t i = 0; i < BUFFER_COUNT(&cut, struct stripe); i++) {
        struct stripe stripe = BUFFER_ITEMS(&cut, struct stripe)[i];
        stripes->all[stripes->starts[owner_of(stripes->owners, stripe.first) + 1]++] = stripe;
    }
    buffer_free(&cut);
    memory_free(loads);
}

void stripes_free(struct stripes *stripes) {
    memory_free(stripes->owners.of_block);
    memory_free(stripes->all);
    memory_free(stripes->starts);
}
