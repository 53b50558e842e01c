#include "graph/contract.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "base/sort.h"

#include <math.h>
#include <omp.h>

enum { ARCS_AT_ONCE = 256 };

void origins_free(struct origins *origins) {
    memory_free(origins->of_arcs);
    if (origins->owns_ids)
        memory_free(origins->ids);
    *origins = (struct origins){0};
}

struct contraction {
    const struct graph *graph;
    struct arcs arcs;
    struct origins origins; /* with the ids that the new ones are places in */
    struct groups groups;
    slot_t *first_members, *next_members; /* each group's own vertices, as a chain */
};

/* The best arc so far from the present group to another. */
struct best {
    double weight;
    struct origin origin;
};

/* One thread's run of the groups, and their rows. */
struct share {
    slot_t first, last;
    struct best *best;   /* for each group; of infinite weight where there is none */
    struct buffer found; /* slot_t: the groups that have one */
    slot_t *targets;
    double *weights;
    struct origin *origins;
    size_t count, capacity;
    struct thread_gap gap;
};

/* Chains the members, and cuts the groups into shares of about as many arcs. */
static void plan_shares(struct contraction *c, struct share *shares, size_t count, int64_t *work) {
    const int64_t *offsets = c->arcs.offsets;
    memset(c->first_members, UINT8_MAX, c->groups.count * sizeof *c->first_members);
    for (slot_t slot = c->graph->owned; slot--;) {
        slot_t group = c->groups.of_slots[slot];
        c->next_members[slot] = c->first_members[group];
        c->first_members[group] = slot;
        work[group] += offsets[slot + 1] - offsets[slot];
    }
    slot_t group = 0;
    uint64_t done = 0;
    for (size_t share = 0; share < count; share++) {
        uint64_t due = share_start((uint64_t)offsets[c->graph->owned], share + 1, count);
        shares[share].first = group;
        for (; group < c->groups.count && (done < due || share + 1 == count); group++)
            done += (uint64_t)work[group];
        shares[share].last = group;
    }
}

ALWAYS_INLINE void offer_arcs(const struct contraction *c, struct share *share, slot_t group, slot_t member,
                              int64_t begin, uint32_t length) {
    const slot_t *targets = c->arcs.targets + begin, *groups = c->groups.of_slots;
    const double *weights = c->arcs.weights ? c->arcs.weights + begin : NULL;
    struct best *bests = share->best;
    uint32_t places[ARCS_AT_ONCE], count = 0;
    for (uint32_t i = 0; i < length; i++) {
        slot_t other = groups[targets[i]];
        places[count] = i;
        count += (other != group) & ((weights ? weights[i] : 1) <= bests[other].weight);
    }
    slot_t *found = buffer_reserve(&share->found, (count + 1) * sizeof *found), *next = found;
    for (uint32_t k = 0; k < count; k++) {
        uint32_t i = places[k];
        struct best *best = &bests[ *next = groups[targets[i]]];
        struct best offer = {weights ? weights[i] : 1, c->origins.of_arcs
                                                           ? c->origins.of_arcs[begin + i]
                                                           : (struct origin){member, targets[i]}};
        next += best->weight == INFINITY;
        if (!UNLIKELY(offer.weight >= best->weight) ||
            (offer.weight == best->weight && origin_is_less(origin_ids_of(c->origins.ids, offer.origin),
                                                            origin_ids_of(c->origins.ids, best->origin))))
            *best = offer;
    }
    share->found.size += (size_t)(next - found) * sizeof *found;
}

static void resize_rows(struct share *share, size_t capacity, bool weighted) {
    share->capacity = capacity;
    share->targets = memory_resize(share->targets, capacity, sizeof *share->targets);
    share->origins = memory_resize(share->origins, capacity, sizeof *share->origins);
    if (weighted)
        share->weights = memory_resize(share->weights, capacity, sizeof *share->weights);
}

ALWAYS_INLINE void write_row(const struct contraction *c, struct share *share) {
    size_t count = BUFFER_COUNT(&share->found, slot_t), at = share->count;
    slot_t *found = BUFFER_ITEMS(&share->found, slot_t);
    if (share->capacity - at < count)
        resize_rows(share, 2 * (at + count), c->arcs.weights);
    sort_u32(found, count, share->targets + at);
    for (size_t i = 0; i < count; i++, at++) {
        struct best *best = &share->best[share->targets[at] = found[i]];
        share->origins[at] = best->origin;
        if (share->weights)
            share->weights[at] = best->weight;
        best->weight = INFINITY;
    }
    share->count = at;
    share->found.size = 0;
}

/* Leaves each row's end, counted from the share's start. */
FOR_EACH_CPU static void contract_share(const struct contraction *shared, struct share *share,
                                        int64_t *ends) {
    const struct contraction c = *shared;
    share->best = NEW(struct best, c.groups.count);
    for (slot_t group = 0; group < c.groups.count; group++)
        share->best[group].weight = INFINITY;
    for (slot_t group = share->first; group < share->last; group++) {
        for (slot_t member = c.first_members[group]; member != ID_ABSENT; member = c.next_members[member])
            for (int64_t arc = c.arcs.offsets[member], end = c.arcs.offsets[member + 1]; arc < end;
                 arc += ARCS_AT_ONCE)
                offer_arcs(&c, share, group, member, arc, (uint32_t)LESSER(end - arc, ARCS_AT_ONCE));
        write_row(&c, share);
        ends[group] = (int64_t)share->count;
    }
    memory_free(share->best);
    buffer_free(&share->found);
}

static void move_items(void *to, void *from, size_t count, size_t size) {
    enum { PIECE = 1 << 20 };
    size_t bytes = from ? count * size : 0;
#pragma omp parallel for schedule(static) if (bytes > PIECE)
    for (size_t at = 0; at < bytes; at += PIECE)
        memcpy((char *)to + at, (char *)from + at, LESSER(PIECE, bytes - at));
    memory_free(from);
}

/* Into the first. */
static void join_shares(struct share *shares, size_t count, int64_t *ends, bool weighted) {
    size_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += shares[i].count;
    resize_rows(shares, total + ARCS_PADDING, weighted);
    for (struct share *share = shares + 1; share < shares + count; share++) {
        size_t at = shares->count;
        for (slot_t group = share->first; group < share->last; group++)
            ends[group] += (int64_t)at;
        move_items(shares->targets + at, share->targets, share->count, sizeof *share->targets);
        move_items(shares->origins + at, share->origins, share->count, sizeof *share->origins);
        if (weighted)
            move_items(shares->weights + at, share->weights, share->count, sizeof *share->weights);
        shares->count += share->count;
    }
}

struct origin *contract_arcs(struct arcs *contracted, const struct graph *graph, const struct arcs *arcs,
                             const struct origins *origins, struct groups groups) {
    struct contraction c = {
        graph, *arcs, *origins, groups, NEW(slot_t, groups.count), NEW(slot_t, graph->owned)};
    c.origins.ids = origins->of_arcs ? origins->ids : graph->ids;

    /* Each share has a table of the groups, and together those stay small beside the arcs. */
    size_t most = (size_t)arcs->offsets[graph->owned] / GREATER(groups.count, 1) + 1;
    size_t count = LESSER((size_t)omp_get_max_threads(), most);
    struct share *shares = NEW_ZEROED(struct share, count);
    int64_t *offsets = NEW_ZEROED(int64_t, (size_t)groups.count + 1);
    plan_shares(&c, shares, count, offsets + 1);
#pragma omp parallel for schedule(static, 1)
    for (size_t share = 0; share < count; share++)
        contract_share(&c, &shares[share], offsets + 1);
    memory_free(c.first_members);
    memory_free(c.next_members);
    join_shares(shares, count, offsets + 1, arcs->weights);
    *contracted = (struct arcs){offsets, shares->targets, .weights = shares->weights};
    struct origin *new_origins = shares->origins;
    memory_free(shares);
    return new_origins;
}
