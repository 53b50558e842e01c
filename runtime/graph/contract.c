#include "graph/contract.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "base/sort.h"

#include <float.h>
#include <math.h>
#include <omp.h>

enum { ARCS_PER_TASK = 1 << 14, MEMBERS_FETCHED_AHEAD = 8 };

void origins_free(struct origins *origins) {
    memory_free(origins->of_arcs);
    if (origins->owns_ids)
        memory_free(origins->ids);
    *origins = (struct origins){0};
}

struct contraction {
    struct arcs arcs;
    struct origins origins; /* with the ids that the new ones are places in */
    struct groups groups;
    slot_t *members; /* the own vertices, by group */
    slot_t *starts;  /* for each group, and one more: where its members start */
};

/* The best arc from the present group to another. */
struct best {
    double weight;
    uint64_t origin; /* the bytes of a struct origin */
};

struct arc {
    slot_t target;
    struct best best;
};

/* What one thread works with. */
struct workspace {
    struct best *best;  /* for each group; of infinite weight where there is no arc to it */
    slot_t *found;      /* the groups that have one, and then room to sort them */
    uint64_t *bits;     /* one for each group */
    struct buffer rows; /* struct arc: the task's */
};

/* Returns where each task's groups start, and then their count. Tasks have about as many arcs. */
static struct buffer sort_members(struct contraction *c, slot_t owned) {
    const slot_t *groups = c->groups.of_slots;
    slot_t *starts = c->starts = NEW_ZEROED(slot_t, (size_t)c->groups.count + 2);
    uint32_t *work = NEW_ZEROED(uint32_t, c->groups.count);
    c->members = NEW(slot_t, (size_t)owned + 2 * MEMBERS_FETCHED_AHEAD);
    memset(c->members + owned, 0, sizeof *c->members * 2 * MEMBERS_FETCHED_AHEAD);
    struct buffer tasks = {0};
#pragma omp parallel sections
    {
#pragma omp section
        {
            for (slot_t slot = 0; slot < owned; slot++)
                starts[groups[slot] + 2]++;
            for (slot_t group = 0; group < c->groups.count; group++)
                starts[group + 2] += starts[group + 1];
            for (slot_t slot = 0; slot < owned; slot++)
                c->members[starts[groups[slot] + 1]++] = slot;
        }
#pragma omp section
        {
            for (slot_t slot = 0; slot < owned; slot++)
                work[groups[slot]] =
                    (uint32_t)LESSER(work[groups[slot]] + arcs_degree(&c->arcs, slot), ARCS_PER_TASK);
            for (slot_t group = 0, sum = ARCS_PER_TASK; group < c->groups.count; sum += work[group++]) {
                if (sum >= ARCS_PER_TASK) {
                    BUFFER_PUSH(&tasks, slot_t, group);
                    sum = 0;
                }
            }
            BUFFER_PUSH(&tasks, slot_t, c->groups.count);
        }
    }
    memory_free(work);
    return tasks;
}

static bool comes_first(const int64_t *ids, uint64_t one, uint64_t other) {
    return origin_is_less(origin_ids_of(ids, LOAD(struct origin, &one)),
                          origin_ids_of(ids, LOAD(struct origin, &other)));
}

/* Only a tie takes a branch. Returns the new end of the groups that have been found. */
ALWAYS_INLINE slot_t *offer_arcs(const struct contraction *c, struct best *bests, slot_t *found,
                                 slot_t member, int64_t begin, int64_t end) {
    const slot_t *targets = c->arcs.targets, *groups = c->groups.of_slots;
    for (int64_t arc = begin; arc < end; arc++) {
        struct best *best = &bests[ *found = groups[targets[arc]]], old = *best;
        struct origin origin =
            c->origins.of_arcs ? c->origins.of_arcs[arc] : (struct origin){member, targets[arc]};
        struct best offer = {arcs_weight(&c->arcs, arc), LOAD(uint64_t, &origin)};
        uint64_t better = offer.weight < old.weight;
        if (UNLIKELY(offer.weight == old.weight))
            better = comes_first(c->origins.ids, offer.origin, old.origin);
        found += old.weight > DBL_MAX;
        best->weight = offer.weight < old.weight ? offer.weight : old.weight;
        best->origin = old.origin ^ ((old.origin ^ offer.origin) & -better);
    }
    return found;
}

ALWAYS_INLINE void sort_found(const struct workspace *own, size_t count, slot_t groups) {
    if (count * 128 < groups) {
        sort_u32(own->found, count, own->found + count);
        return;
    }
    for (size_t i = 0; i < count; i++)
        own->bits[own->found[i] / 64] |= UINT64_C(1) << own->found[i] % 64;
    for (slot_t word = 0, *next = own->found; word <= groups / 64; own->bits[word++] = 0)
        for (uint64_t bits = own->bits[word]; bits; bits &= bits - 1)
            *next++ = 64 * word + (slot_t)__builtin_ctzll(bits);
}

/* A member's row lies anywhere. */
ALWAYS_INLINE void fetch_members(const struct contraction *c, const slot_t *members) {
    __builtin_prefetch(&c->arcs.offsets[members[2 * MEMBERS_FETCHED_AHEAD]]);
    int64_t arc = c->arcs.offsets[members[MEMBERS_FETCHED_AHEAD]];
    __builtin_prefetch(&c->arcs.targets[arc]);
    if (c->arcs.weights)
        __builtin_prefetch(&c->arcs.weights[arc]);
    if (c->origins.of_arcs)
        __builtin_prefetch(&c->origins.of_arcs[arc]);
}

/* Leaves each row's end, counted from the task's start. */
FOR_EACH_CPU static void contract_groups(const struct contraction *shared, struct workspace *own,
                                         slot_t first, slot_t last, int64_t *ends) {
    const struct contraction c = *shared;
    own->rows.size = 0;
    for (slot_t group = first; group < last; group++) {
        slot_t *found = own->found;
        own->best[group].weight = -INFINITY;
        for (const slot_t *member = c.members + c.starts[group]; member < c.members + c.starts[group + 1];
             member++) {
            fetch_members(&c, member);
            found = offer_arcs(&c, own->best, found, *member, c.arcs.offsets[*member],
                               c.arcs.offsets[*member + 1]);
        }
        own->best[group].weight = INFINITY;
        size_t count = (size_t)(found - own->found);
        sort_found(own, count, c.groups.count);
        struct arc *row = buffer_extend(&own->rows, count * sizeof *row);
        for (size_t i = 0; i < count; i++) {
            row[i] = (struct arc){own->found[i], own->best[own->found[i]]};
            own->best[own->found[i]].weight = INFINITY;
        }
        ends[group] = (int64_t)BUFFER_COUNT(&own->rows, struct arc);
    }
}

static void write_rows(const struct buffer *rows, int64_t at, struct arcs to, struct origin *origins) {
    for (size_t i = 0; i < BUFFER_COUNT(rows, struct arc); i++, at++) {
        const struct arc *arc = &BUFFER_ITEMS(rows, struct arc)[i];
        to.targets[at] = arc->target;
        origins[at] = LOAD(struct origin, &arc->best.origin);
        if (to.weights)
            to.weights[at] = arc->best.weight;
    }
}

/* On each thread. A task learns where its rows go from the one before, while they are still in its cache. */
static void run_tasks(const struct contraction *c, const struct buffer *tasks, const struct arcs *to,
                      struct origin *origins, int64_t *written) {
    size_t groups = c->groups.count;
    struct workspace own = {NEW(struct best, groups),
                            memory_reserved(groups + groups / 64 + 2, sizeof(slot_t)),
                            .bits = NEW_ZEROED(uint64_t, groups / 64 + 1)};
    for (size_t group = 0; group < groups; group++)
        own.best[group] = (struct best){INFINITY, 0};
#pragma omp for ordered schedule(dynamic)
    for (size_t task = 1; task < BUFFER_COUNT(tasks, slot_t); task++) {
        slot_t first = BUFFER_ITEMS(tasks, slot_t)[task - 1], last = BUFFER_ITEMS(tasks, slot_t)[task];
        contract_groups(c, &own, first, last, to->offsets + 1);
        int64_t at;
#pragma omp ordered
        {
            at = *written;
            *written += (int64_t)BUFFER_COUNT(&own.rows, struct arc);
        }
        for (slot_t group = first; group < last; group++)
            to->offsets[group + 1] += at;
        write_rows(&own.rows, at, *to, origins);
    }
    memory_free(own.best);
    memory_free(own.found);
    memory_free(own.bits);
    buffer_free(&own.rows);
}

struct origin *contract_arcs(struct arcs *contracted, const struct graph *graph, const struct arcs *arcs,
                             const struct origins *origins, struct groups groups) {
    struct contraction c = {*arcs, *origins, .groups = groups};
    c.origins.ids = origins->of_arcs ? origins->ids : graph->ids;
    struct buffer tasks = sort_members(&c, graph->owned);
    size_t room = (size_t)arcs->offsets[graph->owned] + ARCS_PADDING;
    struct arcs to = {NEW(int64_t, (size_t)groups.count + 1), NEW(slot_t, room),
                      .weights = arcs->weights ? NEW(double, room) : NULL};
    struct origin *new_origins = NEW(struct origin, room);
    int64_t written = to.offsets[0] = 0;

    /* Each thread has a table of the groups, and together those stay small beside the arcs. */
    int threads = (int)LESSER((size_t)omp_get_max_threads(), room / GREATER(groups.count, 1) + 1);
#pragma omp parallel num_threads(threads)
    run_tasks(&c, &tasks, &to, new_origins, &written);
    buffer_free(&tasks);
    memory_free(c.members);
    memory_free(c.starts);
    room = (size_t)written + ARCS_PADDING;
    *contracted =
        (struct arcs){to.offsets, memory_resize(to.targets, room, sizeof *to.targets),
                      .weights = to.weights ? memory_resize(to.weights, room, sizeof *to.weights) : NULL};
    return memory_resize(new_origins, room, sizeof *new_origins);
}
