#include "graph/shrink/contract.h"

#include "base/cpu.h"
#include "base/exact_sum.h"
#include "base/memory.h"
#include "base/sort.h"

#include <float.h>
#include <math.h>
#include <omp.h>

enum { ARCS_PER_TASK = 1 << 14, OFFERS_AT_ONCE = 512 };
enum { ROWS_AHEAD = 8, OFFSETS_AHEAD = 2 * ROWS_AHEAD, OFFERS_AHEAD = 16 };

void origins_free(struct origins *origins) {
    memory_free(origins->of_arcs);
    if (origins->owns_ids)
        memory_free(origins->ids);
    *origins = (struct origins){0};
}

struct contraction {
    struct members from;
    struct groups groups;
    slot_t *members; /* by group */
    slot_t *starts;  /* for each wanted group, and one more: where its members start */
    struct arcs to;
    struct origin *new_origins;
};

/* The best arc from the present group to another, or the sum of all. */
struct best {
    double weight;
    union {
        uint64_t origin; /* the bytes of a struct origin */
        double rest;     /* what rounding has taken from the sum */
    };
};

struct arc {
    slot_t target;
    struct best best;
};

/* An arc that leaves its group. */
struct offer {
    slot_t member, other_group;
    int64_t arc;
};

/* What one thread works with. */
struct workspace {
    struct best *best; /* for each group; of infinite weight where there is no arc to it */
    slot_t *found;     /* the groups that have one, and then room to sort them */
    size_t found_count;
    uint64_t *bits;     /* one for each group */
    struct buffer rows; /* struct arc: the task's */
    struct buffer
        spills; /* struct keyed: a group, and the sort key of what rounding has taken from its rest */
    struct exact_sum sum;
    struct buffer others; /* slot_t: see count_row */

    /* Offers are collected apart from being weighed, so that the cache misses of each loop overlap. */
    struct offer offers[2 * OFFERS_AT_ONCE + OFFERS_AHEAD];
    uint32_t ends[OFFERS_AT_ONCE]; /* of those of each group that is complete */
    size_t offer_count, end_count;
    slot_t next_row;
};

ALWAYS_INLINE const struct member_rows *rows_of(const struct contraction *c, slot_t member) {
    return &c->from.rows[member >= c->from.rows[0].count];
}

/* Those that would add nothing are sorted to the end. */
ALWAYS_INLINE slot_t key_of(const struct groups *groups, const struct member_rows *rows, slot_t row) {
    slot_t group = LESSER(groups->of_slots[rows->first + row], groups->wanted);
    return arcs_degree(&rows->arcs, row) ? group : groups->wanted;
}

static void sort_members(struct contraction *c) {
    const struct groups groups = c->groups;
    const struct members from = c->from;
    size_t count = (size_t)from.rows[0].count + from.rows[1].count;
    slot_t *starts = c->starts = NEW_ZEROED(slot_t, (size_t)groups.wanted + 3);
    slot_t *members = c->members = NEW(slot_t, count + OFFSETS_AHEAD);
    for (size_t i = 0; i < OFFSETS_AHEAD; i++) /* any member will do to fetch ahead */
        members[count + i] = from.rows[0].count ? 0 : from.rows[1].first;
    for (const struct member_rows *rows = from.rows; rows < from.rows + 2; rows++)
        for (slot_t row = 0; row < rows->count; row++)
            starts[key_of(&groups, rows, row) + 2]++;
    for (slot_t group = 0; group < groups.wanted; group++)
        starts[group + 2] += starts[group + 1];
    for (const struct member_rows *rows = from.rows; rows < from.rows + 2; rows++)
        for (slot_t row = 0; row < rows->count; row++)
            members[starts[key_of(&groups, rows, row) + 1]++] = rows->first + row;
}

/* Returns where each task's groups start, and then where they end. Tasks have about as many arcs. */
static struct buffer cut_into_tasks(const struct contraction *c) {
    const struct groups groups = c->groups;
    const struct members from = c->from;
    uint32_t *work = NEW_ZEROED(uint32_t, groups.count);
    for (const struct member_rows *rows = from.rows; rows < from.rows + 2; rows++) {
        for (slot_t row = 0; row < rows->count; row++) {
            uint32_t *sum = &work[groups.of_slots[rows->first + row]];
            *sum = (uint32_t)LESSER(*sum + arcs_degree(&rows->arcs, row), ARCS_PER_TASK);
        }
    }
    struct buffer tasks = {0};
    for (slot_t group = 0, sum = ARCS_PER_TASK; group < groups.wanted; sum += work[group++]) {
        if (sum >= ARCS_PER_TASK) {
            BUFFER_PUSH(&tasks, slot_t, group);
            sum = 0;
        }
    }
    BUFFER_PUSH(&tasks, slot_t, groups.wanted);
    memory_free(work);
    return tasks;
}

static bool comes_first(const int64_t *ids, uint64_t one, uint64_t other) {
    return origin_is_less(origin_ids_of(ids, LOAD(struct origin, &one)),
                          origin_ids_of(ids, LOAD(struct origin, &other)));
}

/* Only a tie takes a branch. */
ALWAYS_INLINE void weigh_offers(const struct contraction *c, struct workspace *own, size_t first, size_t last,
                                bool any_arrived) {
    const struct member_rows *first_rows = c->from.rows;
    slot_t *found = own->found + own->found_count;
    struct best *bests = own->best;
    for (const struct offer *offer = own->offers + first; offer < own->offers + last; offer++) {
        __builtin_prefetch(&bests[offer[OFFERS_AHEAD].other_group]);
        struct best *best = &bests[ *found = offer->other_group], old = *best;
        const struct member_rows *rows = any_arrived ? rows_of(c, offer->member) : first_rows;
        struct origin origin = rows->origins ? rows->origins[offer->arc]
                                             : (struct origin){offer->member, rows->arcs.targets[offer->arc]};
        struct best now = {arcs_weight(&rows->arcs, offer->arc), {LOAD(uint64_t, &origin)}};
        uint64_t better = now.weight < old.weight;
        if (UNLIKELY(now.weight == old.weight))
            better = comes_first(c->from.ids, now.origin, old.origin);
        found += old.weight > DBL_MAX;
        best->weight = now.weight < old.weight ? now.weight : old.weight;
        best->origin = old.origin ^ ((old.origin ^ now.origin) & -better);
    }
    own->found_count = (size_t)(found - own->found);
}

/* A sum that overflows stays infinite in its rest, since an infinite weight stands for no arc. */
ALWAYS_INLINE void keep_error(struct workspace *own, slot_t group, double error) {
    struct best *best = &own->best[group];
    double rest = best->rest + error, lost = rounding_error(best->rest, error, rest);
    best->rest = rest;
    if (UNLIKELY(!isfinite(lost)))
        *best = (struct best){0, .rest = INFINITY};
    else if (UNLIKELY(lost != 0))
        BUFFER_PUSH(&own->spills, struct keyed, (struct keyed){group, sort_key_of_real(lost)});
}

ALWAYS_INLINE void add_offers(const struct contraction *c, struct workspace *own, size_t first, size_t last,
                              bool any_arrived) {
    slot_t *found = own->found + own->found_count;
    struct best *bests = own->best;
    for (const struct offer *offer = own->offers + first; offer < own->offers + last; offer++) {
        __builtin_prefetch(&bests[offer[OFFERS_AHEAD].other_group]);
        const struct arcs *arcs = &(any_arrived ? rows_of(c, offer->member) : c->from.rows)->arcs;
        double *sum = &bests[ *found = offer->other_group].weight, weight = arcs_weight(arcs, offer->arc);
        uint64_t fresh = *sum > DBL_MAX, bits = LOAD(uint64_t, sum) & (fresh - 1);
        double before = LOAD(double, &bits), error = rounding_error(before, weight, *sum = before + weight);
        found += fresh;
        if (error != 0)
            keep_error(own, offer->other_group, error);
    }
    own->found_count = (size_t)(found - own->found);
}

ALWAYS_INLINE void sort_found(const struct workspace *own, size_t count, slot_t groups) {
    if (count * 128 < groups) {
        if (count > 1)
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
    const struct member_rows *rows = rows_of(c, members[OFFSETS_AHEAD]);
    __builtin_prefetch(&rows->arcs.offsets[members[OFFSETS_AHEAD] - rows->first]);
    rows = rows_of(c, members[ROWS_AHEAD]);
    int64_t arc = rows->arcs.offsets[members[ROWS_AHEAD] - rows->first];
    __builtin_prefetch(&rows->arcs.targets[arc]);
    if (rows->arcs.weights)
        __builtin_prefetch(&rows->arcs.weights[arc]);
    if (rows->origins)
        __builtin_prefetch(&rows->origins[arc]);
}

ALWAYS_INLINE void finish_row(const struct contraction *c, struct workspace *own) {
    size_t count = own->found_count;
    sort_found(own, count, c->groups.count);
    struct arc *row = buffer_extend(&own->rows, count * sizeof *row);
    for (size_t i = 0; i < count; i++) {
        row[i] = (struct arc){own->found[i], own->best[own->found[i]]};
        own->best[own->found[i]].weight = INFINITY;
    }
    own->found_count = 0;
    c->to.offsets[++own->next_row] = (int64_t)BUFFER_COUNT(&own->rows, struct arc);
}

/* For a group whose sum two doubles may not hold. Returns the first spill of a later group. */
static size_t finish_long_sum(const struct contraction *c, struct workspace *own, slot_t group,
                              size_t spill) {
    const struct keyed *spills = BUFFER_ITEMS(&own->spills, struct keyed);
    exact_sum_add(&own->sum, own->best[group].weight);
    exact_sum_add(&own->sum, own->best[group].rest);
    for (; spill < BUFFER_COUNT(&own->spills, struct keyed) && spills[spill].key == group; spill++)
        exact_sum_add(&own->sum, real_of_sort_key(spills[spill].value));
    if (c->groups.merging == MERGE_SUM)
        exact_sum_add(&own->sum, exact_sum_take(&own->sum));
    for (size_t i = 0; i < BUFFER_COUNT(&own->sum.parts, double); i++)
        BUFFER_PUSH(&own->rows, struct arc,
                    (struct arc){group, {.weight = BUFFER_ITEMS(&own->sum.parts, double)[i]}});
    own->sum.parts.size = 0;
    return spill;
}

ALWAYS_INLINE void finish_sums(const struct contraction *c, struct workspace *own) {
    size_t count = own->found_count, spills = BUFFER_COUNT(&own->spills, struct keyed), spill = 0;
    sort_found(own, count, c->groups.count);
    if (spills)
        sort_keyed(BUFFER_ITEMS(&own->spills, struct keyed), spills, NULL);
    for (size_t i = 0; i < count; i++) {
        struct best *best = &own->best[own->found[i]];
        if (UNLIKELY(spill < spills) || (c->groups.merging == MERGE_PARTS_OF_SUM && best->rest != 0))
            spill = finish_long_sum(c, own, own->found[i], spill);
        else
            BUFFER_PUSH(&own->rows, struct arc,
                        (struct arc){own->found[i], {.weight = best->weight + best->rest}});
        *best = (struct best){.weight = INFINITY};
    }
    own->found_count = own->spills.size = 0;
    c->to.offsets[++own->next_row] = (int64_t)BUFFER_COUNT(&own->rows, struct arc);
}

ALWAYS_INLINE void add_and_finish(const struct contraction *c, struct workspace *own, bool any_arrived) {
    size_t first = 0;
    for (size_t i = 0; i < own->end_count; first = own->ends[i++]) {
        add_offers(c, own, first, own->ends[i], any_arrived);
        finish_sums(c, own);
    }
    add_offers(c, own, first, own->offer_count, any_arrived);
}

ALWAYS_INLINE void weigh_and_finish(const struct contraction *c, struct workspace *own, bool any_arrived) {
    size_t first = 0;
    for (size_t i = 0; i < own->end_count; first = own->ends[i++]) {
        weigh_offers(c, own, first, own->ends[i], any_arrived);
        finish_row(c, own);
    }
    weigh_offers(c, own, first, own->offer_count, any_arrived);
}

FOR_EACH_CPU static void take_offers(const struct contraction *shared, struct workspace *own) {
    const struct contraction c = *shared;
    if (c.groups.merging != MERGE_LIGHTEST)
        add_and_finish(&c, own, c.from.rows[1].count);
    else if (c.from.rows[1].count)
        weigh_and_finish(shared, own, true);
    else
        weigh_and_finish(&c, own, false);
    own->offer_count = own->end_count = 0;
}

ALWAYS_INLINE void collect_offers(const struct contraction *c, struct workspace *own, slot_t group,
                                  slot_t member) {
    const struct member_rows *rows = rows_of(c, member);
    const slot_t *targets = rows->arcs.targets, *groups = c->groups.of_slots;
    const double *weights = rows->arcs.weights;
    const int64_t *offsets = rows->arcs.offsets + (member - rows->first);
    for (int64_t arc = offsets[0], end = offsets[1]; arc < end;) {
        struct offer *next = own->offers + own->offer_count;
        for (int64_t stop = LESSER(arc + OFFERS_AT_ONCE, end); arc < stop; arc++) {
            *next = (struct offer){member, groups[targets[arc]], arc};
            if (weights)
                __builtin_prefetch(&weights[arc]);
            next += next->other_group != group;
        }
        own->offer_count = (size_t)(next - own->offers);
        if (own->offer_count >= OFFERS_AT_ONCE)
            take_offers(c, own);
    }
}

/* Where the table of the groups is too large for the cache, and all arcs weigh 1, a group with few arcs is
 * faster done by sorting them and counting the equal ones. Returns how many it has; or -1, if it is not. */
ALWAYS_INLINE int64_t arcs_to_count(const struct contraction *c, slot_t group) {
    enum { LEAST_GROUPS = 1 << 15 };
    if (c->groups.merging == MERGE_LIGHTEST || c->groups.count < LEAST_GROUPS)
        return -1;
    int64_t count = 0;
    for (size_t at = c->starts[group]; at < c->starts[group + 1]; at++) {
        const struct member_rows *rows = rows_of(c, c->members[at]);
        if (rows->arcs.weights ||
            (count += arcs_degree(&rows->arcs, c->members[at] - rows->first)) > c->groups.count)
            return -1;
    }
    return count;
}

FOR_EACH_CPU static void count_row(const struct contraction *c, struct workspace *own, slot_t group,
                                   size_t count) {
    slot_t *others = buffer_reserve(&own->others, 2 * count * sizeof *others), *next = others;
    const slot_t *groups = c->groups.of_slots;
    for (size_t at = c->starts[group]; at < c->starts[group + 1]; at++) {
        fetch_members(c, c->members + at);
        const struct member_rows *rows = rows_of(c, c->members[at]);
        struct arc_row row = arcs_row(&rows->arcs, c->members[at] - rows->first);
        for (size_t i = 0; i < row.count; i++)
            *next++ = groups[row.targets[i]];
    }
    bool sorted = true;
    for (size_t i = 1; i < count; i++)
        sorted &= others[i - 1] <= others[i];
    if (!sorted)
        sort_u32(others, count, others + count);
    struct arc *row = buffer_reserve(&own->rows, count * sizeof *row), *end = row;
    for (size_t first = 0, last = 1; first < count; first = last++) {
        while (last < count && others[last] == others[first])
            last++;
        *end = (struct arc){others[first], {.weight = (double)(int64_t)(last - first)}};
        end += others[first] != group;
    }
    own->rows.size += (size_t)(end - row) * sizeof *row;
    c->to.offsets[++own->next_row] = (int64_t)BUFFER_COUNT(&own->rows, struct arc);
}

/* Each row's end is counted from the task's start. */
static void contract_groups(const struct contraction *c, struct workspace *own, slot_t first, slot_t last) {
    own->next_row = first;
    for (slot_t group = first; group < last; group++) {
        int64_t few = arcs_to_count(c, group);
        if (few >= 0 && own->end_count)
            take_offers(c, own);
        if (few >= 0) {
            count_row(c, own, group, (size_t)few);
            continue;
        }
        for (size_t at = c->starts[group], end = c->starts[group + 1]; at < end; at++) {
            fetch_members(c, c->members + at);
            collect_offers(c, own, group, c->members[at]);
        }
        own->ends[own->end_count++] = (uint32_t)own->offer_count;
        if (own->end_count == OFFERS_AT_ONCE)
            take_offers(c, own);
    }
    take_offers(c, own);
}

/* A task's rows go after those of the one before, so they wait here until all earlier ones are done. */
struct tasks {
    struct buffer firsts; /* slot_t: each one's first group, and then the count of the groups */
    struct buffer *rows;  /* for each: struct arc, and not NULL, once it is done */
    size_t count, placed;
    int64_t arcs; /* of those that are placed */
};

static void write_rows(const struct contraction *c, const struct tasks *tasks, size_t task, int64_t at) {
    const slot_t *firsts = BUFFER_ITEMS(&tasks->firsts, slot_t);
    for (slot_t group = firsts[task]; group < firsts[task + 1]; group++)
        c->to.offsets[group + 1] += at;
    const struct arc *arcs = BUFFER_ITEMS(&tasks->rows[task], struct arc);
    for (size_t i = 0, count = BUFFER_COUNT(&tasks->rows[task], struct arc); i < count; i++, at++) {
        c->to.targets[at] = arcs[i].target;
        if (c->new_origins)
            c->new_origins[at] = LOAD(struct origin, &arcs[i].best.origin);
        if (c->to.weights)
            c->to.weights[at] = arcs[i].best.weight;
    }
}

/* Writes all the rows that have waited only for these. It leaves an empty buffer in their place. */
static void hand_in(const struct contraction *c, struct tasks *tasks, size_t task, struct buffer *rows) {
    size_t first, last;
    int64_t at;
    buffer_reserve(rows, 0);
#pragma omp critical(contraction)
    {
        tasks->rows[task] = *rows;
        at = tasks->arcs;
        for (first = tasks->placed; tasks->placed < tasks->count && tasks->rows[tasks->placed].data;)
            tasks->arcs += (int64_t)BUFFER_COUNT(&tasks->rows[tasks->placed++], struct arc);
        last = tasks->placed;
    }
    *rows = (struct buffer){0};
    for (; first < last; first++) {
        write_rows(c, tasks, first, at);
        at += (int64_t)BUFFER_COUNT(&tasks->rows[first], struct arc);
        buffer_free(rows);
        *rows = tasks->rows[first];
        rows->size = 0;
    }
}

/* On each thread. */
static void run_tasks(const struct contraction *c, struct tasks *tasks) {
    size_t groups = c->groups.count;
    struct workspace own = {NEW(struct best, groups),
                            memory_reserved(groups + groups / 64 + 2, sizeof(slot_t)),
                            .bits = NEW_ZEROED(uint64_t, groups / 64 + 1)};
    for (size_t group = 0; group < groups; group++)
        own.best[group] = (struct best){.weight = INFINITY};
    const slot_t *firsts = BUFFER_ITEMS(&tasks->firsts, slot_t);
#pragma omp for schedule(dynamic)
    for (size_t task = 0; task < tasks->count; task++) {
        contract_groups(c, &own, firsts[task], firsts[task + 1]);
        hand_in(c, tasks, task, &own.rows);
    }
    memory_free(own.best);
    memory_free(own.found);
    memory_free(own.bits);
    buffer_free(&own.rows);
    buffer_free(&own.spills);
    buffer_free(&own.others);
    buffer_free(&own.sum.parts);
}

struct origin *contract_arcs(struct arcs *contracted, const struct members *members, struct groups groups) {
    const struct member_rows *own = &members->rows[0], *arrived = &members->rows[1];
    const struct arcs *arcs = &own->arcs;
    struct contraction c = {*members, .groups = groups};
    struct tasks tasks = {0};
#pragma omp parallel sections
    {
#pragma omp section
        sort_members(&c);
#pragma omp section
        tasks.firsts = cut_into_tasks(&c);
    }
    tasks.count = BUFFER_COUNT(&tasks.firsts, slot_t) - 1;
    tasks.rows = NEW_ZEROED(struct buffer, tasks.count);
    size_t room =
        (size_t)(arcs->offsets[own->count] + (arrived->count ? arrived->arcs.offsets[arrived->count] : 0)) +
        ARCS_PADDING;
    size_t likely = room / GREATER((size_t)own->count + arrived->count, 1) * groups.count * 2;
    bool sums = groups.merging != MERGE_LIGHTEST;
    c.to =
        (struct arcs){NEW(int64_t, (size_t)groups.count + 1), memory_at_most(room, likely, sizeof(slot_t)),
                      .weights = arcs->weights || sums ? memory_at_most(room, likely, sizeof(double)) : NULL};
    c.to.offsets[0] = 0;
    c.new_origins = sums ? NULL : memory_at_most(room, likely, sizeof(struct origin));

    /* Each thread has a table of the groups, and together those stay small beside the arcs. */
#pragma omp parallel num_threads(                                                                            \
    (int)LESSER((size_t)omp_get_max_threads(), room / GREATER(groups.count, 1) + 1))
    run_tasks(&c, &tasks);
    for (slot_t group = groups.wanted; group < groups.count; group++)
        c.to.offsets[group + 1] = tasks.arcs;
    buffer_free(&tasks.firsts);
    memory_free(tasks.rows);
    memory_free(c.members);
    memory_free(c.starts);
    room = (size_t)tasks.arcs + ARCS_PADDING;
    *contracted = (struct arcs){
        c.to.offsets, memory_resize(c.to.targets, room, sizeof *c.to.targets),
        .weights = c.to.weights ? memory_resize(c.to.weights, room, sizeof *c.to.weights) : NULL};
    return sums ? NULL : memory_resize(c.new_origins, room, sizeof *c.new_origins);
}
