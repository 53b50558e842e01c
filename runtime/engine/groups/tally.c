#include "engine/groups/tally.h"

#include "base/memory.h"
#include "engine/team/team.h"

/* Up to so many arcs, comparing all pairs is faster than hashing. */
enum { MOST_COMPARED = 4 };

/* A short row seldom collides in a table that still fits the first cache. */
enum { LEAST_BITS = 9 };

enum { FETCHED_ARCS = ARCS_PADDING };

/* It is vacant while it has no arcs. Side by side, the two integers would be stored as one vector, which the
 * next arc has to wait for. */
struct tally_entry {
    int64_t key;
    double weight;
    int64_t arcs;
};

void tally_free(struct tally *tally) {
    memory_free(tally->entries);
    memory_free(tally->used);
    memory_free(tally->found);
}

ALWAYS_INLINE int bits_for(size_t arcs) {
    return LESSER(GREATER(LEAST_BITS, 65 - __builtin_clzll(arcs | 1)), 32);
}

static __attribute__((noinline)) void grow(struct tally *tally, size_t arcs) {
    tally_free(tally);
    size_t size = (size_t)1 << bits_for(arcs);
    tally->longest = GREATER(size / 2, arcs + 1);
    tally->entries = NEW_ZEROED(struct tally_entry, size);
    tally->used = NEW(uint32_t, tally->longest);
    tally->found = NEW(bsp_group, tally->longest);
}

ALWAYS_INLINE void fetch_keys(const struct membership *membership, const slot_t *slots, size_t count) {
    for (size_t i = 0; membership->table && i < count; i++)
        __builtin_prefetch(&membership->numbers[slots[i]]);
    for (size_t i = 0; !membership->table && i < count; i++)
        __builtin_prefetch(&membership->labels[slots[i]]);
}

/* Each loop has one lookup, so that its cache misses overlap. Those of a long row do so by themselves. */
void tally_fetch(const struct tally *tally, const slot_t *slots, size_t count,
                 const struct membership *within) {
    const struct arcs arcs = tally->arcs;
    const struct membership own = tally->membership;
    slot_t near[BATCH * (FETCHED_ARCS + 1)];
    size_t listed = 0;
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&arcs.targets[arcs.offsets[slots[i]]]);
        if (arcs.weights)
            __builtin_prefetch(&arcs.weights[arcs.offsets[slots[i]]]);
    }
    for (size_t i = 0; i < count; i++) {
        struct arc_row row = arcs_row(&arcs, slots[i]);
        near[listed++] = slots[i];
        memcpy(near + listed, row.targets, FETCHED_ARCS * sizeof *near);
        listed += LESSER(row.count, FETCHED_ARCS);
    }
    if (within)
        fetch_keys(within, near, listed);
    if (!own.table) {
        fetch_keys(&own, near, listed);
        return;
    }
    for (size_t i = 0; i < listed; i++)
        near[i] = own.numbers[near[i]];
    const struct group *groups = own.table->groups;
    for (size_t i = 0; i < listed; i++)
        __builtin_prefetch(&groups[near[i]].members);
}

/* Adding this to a weight, and taking it off again, rounds the weight to a step at which every sum of the row
 * is exact. Then the order of the row does not matter. */
ALWAYS_INLINE double rounding_for(struct arc_row row) {
    const uint64_t exponent = UINT64_C(0x7ff) << 52;
    uint64_t greatest = 0;
    for (size_t i = 0; i < row.count; i++)
        greatest = GREATER(greatest, LOAD(uint64_t, &row.weights[i]) & exponent);
    greatest += (uint64_t)(66 - __builtin_clzll(row.count | 1)) << 52;
    return greatest < exponent ? LOAD(double, &greatest) * 1.5 : 0;
}

/* One vertex's row. The flags are constants wherever this is inlined. */
struct reading {
    struct arc_row row;
    slot_t slot;
    struct membership membership;
    const struct membership *within;
    int64_t own;
    double rounding;
    bool tabled, weighted, filtered;
};

/* An arc that does not count is given to the vertex's own group, and adds nothing to it. */
struct term {
    int64_t key, counts;
    double weight;
};

ALWAYS_INLINE struct term term_at(const struct reading *r, size_t arc) {
    int64_t key = membership_key(&r->membership, r->row.targets[arc], r->tabled);
    int64_t counts = !r->filtered || membership_is_shared(r->within, r->slot, r->row.targets[arc]);
    return (struct term){r->own ^ ((r->own ^ key) & -counts), counts,
                         r->weighted ? (r->row.weights[arc] + r->rounding) - r->rounding : 1};
}

ALWAYS_INLINE bsp_group group_for(const struct reading *r, int64_t key, double weight) {
    if (!r->tabled)
        return (bsp_group){key, 0, 0, weight};
    const struct group *group = &r->membership.table->groups[key];
    return (bsp_group){group->label, group->members, group->mass, weight};
}

ALWAYS_INLINE double weight_for(const struct reading *r, int64_t key, const struct term *terms,
                                size_t count) {
    double weight = 0;
    int64_t arcs = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        int64_t adds = (terms[i].key == key) & terms[i].counts,
                bits = LOAD(int64_t, &terms[i].weight) & -adds;
        weight += LOAD(double, &bits);
        arcs += adds;
    }
    return r->weighted ? weight : (double)arcs;
}

/* Here and below, no branch depends on whether a group is new. Both return the number of the others. */
ALWAYS_INLINE size_t sum_by_comparing(const struct reading *r, size_t count, bsp_group *found) {
    struct term terms[MOST_COMPARED];
    size_t others = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        terms[i] = term_at(r, i);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        bool fresh = terms[i].key != r->own;
        for (size_t before = 0; before < i; before++)
            fresh &= terms[before].key != terms[i].key;
        found[others] = group_for(r, terms[i].key, weight_for(r, terms[i].key, terms + i, count - i));
        others += fresh;
    }
    found[others] = group_for(r, r->own, weight_for(r, r->own, terms, count));
    return others;
}

ALWAYS_INLINE uint32_t place_for(int64_t key, int bits) {
    return (uint32_t)((uint64_t)key * UINT64_C(0x9e3779b97f4a7c15) >> (64 - bits));
}

/* Lists the arcs into other groups, and returns how many. After a few rounds, most stay within the vertex's
 * own. */
ALWAYS_INLINE size_t part_with_own(const struct reading *r, bsp_group *leaving, double *own_weight) {
    size_t count = 0;
    int64_t inside = 0;
    double weight = 0;
    for (size_t arc = 0; arc < r->row.count; arc++) {
        struct term term = term_at(r, arc);
        leaving[count].label = term.key;
        if (r->weighted) {
            leaving[count].weight = term.weight;
            weight += weight_for(r, r->own, &term, 1);
        }
        count += term.key != r->own;
        inside += term.counts;
    }
    *own_weight = r->weighted ? weight : (double)(inside - (int64_t)count);
    return count;
}

ALWAYS_INLINE size_t sum_by_hashing(const struct reading *r, const struct tally *tally) {
    struct tally_entry *entries = tally->entries;
    bsp_group *found = tally->found;
    uint32_t *used = tally->used;
    double own_weight;
    size_t others = 0, count = part_with_own(r, found, &own_weight);
    int bits = bits_for(count);
    for (size_t i = 0; i < count; i++) {
        int64_t key = found[i].label;
        uint32_t at = place_for(key, bits);
        while (UNLIKELY(LESSER((uint64_t)entries[at].arcs, (uint64_t)(entries[at].key ^ key)) > 0))
            at = (at + 1) & UINT32_MAX >> (32 - bits);
        used[others] = at;
        others += entries[at].arcs++ == 0;
        entries[at].key = key;
        if (r->weighted)
            entries[at].weight += found[i].weight;
        if (r->tabled)
            __builtin_prefetch(&r->membership.table->groups[key].members);
    }
    for (size_t i = 0; i < others; i++) {
        struct tally_entry *entry = &entries[used[i]];
        found[i] = group_for(r, entry->key, r->weighted ? entry->weight : (double)entry->arcs);
        entry->arcs = 0;
        entry->weight = 0;
    }
    found[others] = group_for(r, r->own, own_weight);
    return others;
}

ALWAYS_INLINE size_t sum_row(const struct tally *tally, slot_t slot, const struct membership *within,
                             bool tabled, bool weighted, bool filtered) {
    struct arc_row row = arcs_row(&tally->arcs, slot);
    const struct reading r = {row,
                              slot,
                              tally->membership,
                              within,
                              membership_key(&tally->membership, slot, tabled),
                              weighted ? rounding_for(row) : 0,
                              tabled,
                              weighted,
                              filtered};
    return row.count > MOST_COMPARED || !row.count ? sum_by_hashing(&r, tally)
           : row.count == 1                        ? sum_by_comparing(&r, 1, tally->found)
           : row.count == 2                        ? sum_by_comparing(&r, 2, tally->found)
           : row.count == 3                        ? sum_by_comparing(&r, 3, tally->found)
                                                   : sum_by_comparing(&r, MOST_COMPARED, tally->found);
}

ALWAYS_INLINE size_t sum_any_row(const struct tally *tally, slot_t slot, const struct membership *within,
                                 bool tabled) {
    if (tally->arcs.weights)
        return within ? sum_row(tally, slot, within, tabled, true, true)
                      : sum_row(tally, slot, NULL, tabled, true, false);
    return within ? sum_row(tally, slot, within, tabled, false, true)
                  : sum_row(tally, slot, NULL, tabled, false, false);
}

bsp_found_groups_ tally_row(struct tally *tally, slot_t slot, const struct membership *within) {
    size_t arcs = (size_t)arcs_degree(&tally->arcs, slot);
    if (UNLIKELY(arcs >= tally->longest))
        grow(tally, arcs);
    size_t others = tally->membership.table ? sum_any_row(tally, slot, within, true)
                                            : sum_any_row(tally, slot, within, false);
    return (bsp_found_groups_){tally->found, others};
}
