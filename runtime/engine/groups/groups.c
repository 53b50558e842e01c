#include "engine/groups/groups.h"

#include "base/memory.h"
#include "engine/groups/totals.h"
#include "engine/groups/waking.h"

enum { JOINS_AHEAD = 16 };

/* What a mirror is told. */
struct __attribute__((packed)) news {
    int64_t label;
    bool waking;
};

struct groups {
    struct groups_needs needs;
    struct membership membership;
    struct group_table table; /* with the masses of the own vertices: only if the channel sums them */
    int64_t *masses;
    int thread_count;
    struct groups_access *threads;
    struct slot_list movers;

    /* On several ranks. */
    struct totals *totals;
    struct parcel parcel;
};

/* Collective. Labels must last at the mirrors, so they go there under every exchange. All mirrors need them,
 * since a channel of another direction may look within these groups. */
static void plan_mirrors(const struct groups_needs *needs) {
    size_t mirrors = needs->graph->slots - needs->graph->owned;
    uint8_t *wanted = memset(NEW(uint8_t, mirrors), true, mirrors);
    mirrors_plan(needs->mirrors, needs->graph, &needs->network->nodes, wanted, true);
    memory_free(wanted);
}

static void start_alone(struct groups *groups) {
    const struct graph *graph = groups->needs.graph;
    if (groups->needs.declared->combiner != BSP_SUM) {
        groups->membership.labels = memory_copy(graph->ids, graph->slots, sizeof *graph->ids);
        return;
    }
    group_table_init(&groups->table, graph);
    groups->masses = NEW_ZEROED(int64_t, graph->owned);
    groups->membership = (struct membership){&groups->table, .numbers = NEW(uint32_t, graph->slots)};
    for (slot_t slot = 0; slot < graph->slots; slot++)
        groups->membership.numbers[slot] = slot;
}

struct groups *groups_new(const struct groups_needs *needs) {
    int threads = team_size(needs->team);
    struct groups *groups = NEW(struct groups, 1);
    *groups =
        (struct groups){*needs, .thread_count = threads, NEW_ZEROED(struct groups_access, (size_t)threads)};
    start_alone(groups);
    for (int thread = 0; thread < threads; thread++)
        groups->threads[thread].tally = (struct tally){*needs->pull_arcs, .membership = groups->membership};
    if (needs->graph->ranks->size > 1) {
        if (!needs->mirrors->hop_count)
            plan_mirrors(needs);
        size_t extent = needs->mirrors->extent;
        groups->parcel = (struct parcel){sizeof(struct news), NEW_ZEROED(uint8_t, extent),
                                         memory_new(extent, sizeof(struct news)), NEW(slot_t, extent), 0};
        groups->totals = groups->membership.table ? totals_new(&groups->table) : NULL;
    }
    return groups;
}

void groups_free(struct groups *groups) {
    if (!groups)
        return;
    for (int thread = 0; thread < groups->thread_count; thread++) {
        buffer_free(&groups->threads[thread].joins);
        slot_list_free(&groups->threads[thread].movers);
        tally_free(&groups->threads[thread].tally);
    }
    totals_free(groups->totals);
    memory_free(groups->parcel.present);
    memory_free(groups->parcel.values);
    memory_free(groups->parcel.slots);
    slot_list_free(&groups->movers);
    group_table_free(&groups->table);
    memory_free(groups->threads);
    memory_free(groups->masses);
    memory_free(groups->membership.numbers);
    memory_free(groups->membership.labels);
    memory_free(groups);
}

struct groups_access *groups_access(struct groups *groups, int thread) {
    return &groups->threads[thread];
}

int64_t groups_count_joins(const struct groups *groups) {
    size_t count = 0;
    for (int thread = 0; thread < groups->thread_count; thread++)
        count += BUFFER_COUNT(&groups->threads[thread].joins, struct join);
    return (int64_t)count;
}

ALWAYS_INLINE void change_totals(struct groups *groups, uint32_t group, int64_t members, uint64_t mass) {
    if (groups->totals)
        totals_change(groups->totals, group, members, mass);
    else
        group_change(&groups->table.groups[group], members, mass);
}

/* On each thread: all that needs no other's data. */
static void take_labels(void *context, int thread) {
    const struct groups *groups = context;
    const struct group_table table = groups->table;
    int64_t *labels = groups->membership.labels;
    struct join *joins = BUFFER_ITEMS(&groups->threads[thread].joins, struct join);
    for (size_t i = 0, count = BUFFER_COUNT(&groups->threads[thread].joins, struct join); i < count; i++) {
        if (labels) {
            labels[joins[i].slot] = joins[i].label;
            continue;
        }
        id_map_fetch(&table.graph->slot_of, joins[LESSER(i + JOINS_AHEAD, count - 1)].label);
        if (joins[i].label == table.graph->ids[joins[i].slot])
            joins[i].group = joins[i].slot;
        else
            joins[i].group = group_table_find(&table, joins[i].label);
    }
}

static void move_masses(struct groups *groups, const struct join *joins, size_t count) {
    uint32_t *numbers = groups->membership.numbers;
    for (size_t i = 0; i < count; i++) {
        const struct join *later = &joins[LESSER(i + JOINS_AHEAD, count - 1)];
        __builtin_prefetch(&numbers[joins[LESSER(i + (size_t)2 * JOINS_AHEAD, count - 1)].slot]);
        __builtin_prefetch(&groups->masses[later->slot]);
        __builtin_prefetch(&groups->table.groups[numbers[later->slot]].members);
        if (later->group != ID_ABSENT)
            __builtin_prefetch(&groups->table.groups[later->group].members);
        struct join join = joins[i];
        change_totals(groups, numbers[join.slot], -1, -(uint64_t)groups->masses[join.slot]);
        numbers[join.slot] =
            join.group != ID_ABSENT ? join.group : group_table_add(&groups->table, join.label);
        change_totals(groups, numbers[join.slot], 1, (uint64_t)join.mass);
        groups->masses[join.slot] = join.mass;
    }
}

static void pack_news(struct parcel *parcel, const struct groups_access *own) {
    struct news *news = (struct news *)parcel->values;
    for (size_t i = 0; i < BUFFER_COUNT(&own->joins, struct join); i++) {
        const struct join *join = &BUFFER_ITEMS(&own->joins, struct join)[i];
        news[join->slot] = (struct news){join->label, false};
        parcel->present[parcel->slots[parcel->count++] = join->slot] = true;
    }
    for (size_t i = 0; i < own->movers.count; i++)
        news[own->movers.slots[i]].waking = true;
}

static void apply_joins(struct groups *groups, struct groups_access *own) {
    if (groups->masses)
        move_masses(groups, BUFFER_ITEMS(&own->joins, struct join), BUFFER_COUNT(&own->joins, struct join));
    if (groups->parcel.values)
        pack_news(&groups->parcel, own);
    if (own->movers.count)
        slot_list_add(&groups->movers, own->movers.slots, own->movers.count);
    own->joins.size = own->movers.count = 0;
}

/* Collective. A value that this rank only relays has no mirror here. */
static void tell_mirrors(struct groups *groups) {
    const struct graph *graph = groups->needs.graph;
    struct transfer *transfer = &groups->needs.network->transfer;
    struct parcel *parcel = &groups->parcel;
    mirrors_spread_begin(groups->needs.mirrors, parcel, transfer);
    mirrors_spread_finish(groups->needs.mirrors, parcel, transfer);
    for (size_t i = 0; i < parcel->count; i++) {
        slot_t slot = parcel->slots[i];
        parcel->present[slot] = false;
        if (slot < graph->owned || slot >= graph->slots)
            continue;
        struct news news = ((const struct news *)parcel->values)[slot];
        if (groups->membership.table)
            groups->membership.numbers[slot] = group_table_add(&groups->table, news.label);
        else
            groups->membership.labels[slot] = news.label;
        if (news.waking)
            slot_list_add_one(&groups->movers, slot);
    }
    parcel->count = 0;
}

bool groups_deliver(struct groups *groups) {
    struct team *team = groups->needs.team;
    team_each(team, team_pays(team, groups_count_joins(groups)), take_labels, groups);
    groups->movers.count = 0;
    for (int thread = 0; thread < groups->thread_count; thread++)
        apply_joins(groups, &groups->threads[thread]);
    if (groups->parcel.values)
        tell_mirrors(groups);
    if (groups->totals)
        totals_exchange(groups->totals, &groups->needs.network->transfer);
    return groups->movers.count && wake_near_movers(&groups->needs, &groups->membership, groups->movers);
}

struct saved_join {
    int64_t label, mass, waking;
};

void groups_save(const struct groups *groups, struct snapshot *snapshot) {
    const struct graph *graph = groups->needs.graph;
    struct saved_join *saved = NEW(struct saved_join, graph->owned);
    for (slot_t slot = 0; slot < graph->owned; slot++)
        saved[slot] = (struct saved_join){membership_group(&groups->membership, slot).label,
                                          groups->masses ? groups->masses[slot] : 0, false};
    for (const struct groups_access *own = groups->threads; own < groups->threads + groups->thread_count;
         own++) {
        const struct join *joins = BUFFER_ITEMS(&own->joins, struct join);
        for (size_t i = 0; i < BUFFER_COUNT(&own->joins, struct join); i++)
            saved[joins[i].slot] = (struct saved_join){joins[i].label, joins[i].mass, false};
        for (size_t i = 0; i < own->movers.count; i++)
            saved[own->movers.slots[i]].waking = true;
    }
    struct buffer records = {0};
    for (slot_t slot = 0; slot < graph->owned; slot++)
        if (saved[slot].label != graph->ids[slot] || saved[slot].mass || saved[slot].waking)
            memcpy(snapshot_record(&records, graph->ids[slot], sizeof *saved), &saved[slot], sizeof *saved);
    snapshot_add_records(snapshot, SNAPSHOT_JOINS, groups->needs.place, &records);
    memory_free(saved);
}

void groups_restore(struct groups *groups, slot_t slot, const struct snapshot_item *item) {
    struct saved_join saved = LOAD(struct saved_join, item->bytes);
    groups_join(groups->threads, slot, saved.label, saved.mass, saved.waking);
}
