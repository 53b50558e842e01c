/* The rows that come are put into a table, whose slots follow the graph's: one for each such row, and for
 * each vertex that another rank has told of. A rank tells another of a vertex once, and after that names it
 * by a number. */
#include "graph/shrink/regroup.h"

#include "base/cpu.h"
#include "base/fatal.h"
#include "base/memory.h"
#include "base/sort.h"

enum { ARCS_PER_ROUND = 1 << 16 };

/* Rows, of which only the first `members` may have arcs. */
struct rows {
    slot_t members, slots;
    struct arcs arcs;
    const struct origin *origins; /* NULL where each arc is its own */
    const int64_t *ids;
    const slot_t *groups;
};

/* The table as it grows. */
struct table {
    struct buffer offsets, targets, weights, origins;
    struct buffer ids, groups, origin_ids; /* these start with the graph's */
};

/* What a sender needs of an arc's target, in one place. */
struct target {
    slot_t group;
    uint32_t number; /* one plus that for the rank that is being served, or 0 */
};

struct regrouping {
    struct rows rows;
    struct group_list *list;
    struct transfer *transfer;
    const int *rank_of; /* for each group that was known at the start */
    enum merging merging;
    struct table table;

    struct buffer leaving; /* struct keyed: how many ranks ahead of this one it goes, and the member */
    size_t next;
    struct target *targets; /* for each slot */
    struct buffer named;    /* slot_t: those that have a number */
    struct buffer *slots;   /* for each rank: the table's slot for each number that it has given */
};

/* A message is this, its vertices, its rows, the arcs' weights, the ids of their origins, and their targets.
 */
struct heading {
    uint64_t vertices, rows, arcs;
};

struct told_vertex {
    int64_t id, root;
};

struct told_row {
    struct told_vertex member;
    uint64_t arcs;
};

void group_list_index(struct group_list *list, slot_t slots, const struct ranks *ranks) {
    enum { SPAN_FOR_EACH_SLOT = 16 };
    const int64_t *ids = BUFFER_ITEMS(&list->ids, int64_t);
    int64_t extremes[] = {INT64_MIN, INT64_MIN};
    for (slot_t group = 0; group < list->owned; group++) {
        extremes[0] = GREATER(extremes[0], ~ids[group]);
        extremes[1] = GREATER(extremes[1], ids[group]);
    }
    ranks_reduce_array(ranks, REDUCE_MAX, extremes, LENGTH_OF(extremes));
    id_map_expect(&list->places, ~extremes[0], extremes[1], (uint64_t)slots * SPAN_FOR_EACH_SLOT);
    for (slot_t group = 0; group < list->owned; group++)
        id_map_intern(&list->places, ids[group]);
}

static struct told_vertex tell_of(const struct regrouping *r, slot_t slot) {
    return (struct told_vertex){r->rows.ids[slot],
                                BUFFER_ITEMS(&r->list->ids, int64_t)[r->rows.groups[slot]]};
}

/* Collective: the most arcs that each rank will contract. */
static int64_t *count_arcs(const struct regrouping *r) {
    const struct ranks *ranks = r->transfer->ranks;
    int64_t *counts = NEW_ZEROED(int64_t, (size_t)ranks->size);
    for (slot_t member = 0; member < r->rows.members; member++)
        counts[r->rank_of[r->rows.groups[member]]] += arcs_degree(&r->rows.arcs, member);
    ranks_reduce_array(ranks, REDUCE_SUM, counts, (size_t)ranks->size);
    return counts;
}

/* Returns their arcs. */
static int64_t list_leaving(struct regrouping *r) {
    const struct rows rows = r->rows;
    const struct ranks *ranks = r->transfer->ranks;
    struct keyed *leaving = buffer_reserve(&r->leaving, ((size_t)rows.members + 1) * sizeof *leaving);
    size_t count = 0;
    int64_t arcs = 0;
    for (slot_t member = 0; member < rows.members; member++) {
        int ahead = r->rank_of[rows.groups[member]] - ranks->rank;
        int64_t degree = ahead ? arcs_degree(&rows.arcs, member) : 0;
        leaving[count] = (struct keyed){(uint64_t)(ahead + (ahead < 0) * ranks->size), member};
        count += degree != 0;
        arcs += degree;
    }
    r->leaving.size = count * sizeof *leaving;
    if (ranks->size > 2)
        sort_keyed(leaving, count, NULL);
    return arcs;
}

static void start_table(struct regrouping *r, size_t most_arcs) {
    const struct rows *rows = &r->rows;
    struct table *table = &r->table;
    buffer_append(&table->ids, rows->ids, rows->slots * sizeof *rows->ids);
    buffer_append(&table->groups, rows->groups, rows->slots * sizeof *rows->groups);
    BUFFER_PUSH(&table->offsets, int64_t, 0);
    buffer_reserve(&table->targets, most_arcs * sizeof(slot_t));
    buffer_reserve(&table->weights, rows->arcs.weights ? most_arcs * sizeof(double) : 0);
    buffer_reserve(&table->origins, rows->origins ? most_arcs * sizeof(struct origin) : 0);
}

/* The parts of one message, while it is put together. */
struct message {
    struct buffer rows, weights, origin_ids, targets;
};

/* Arcs within the group are left behind. */
static void add_row(struct regrouping *r, struct message *message, slot_t member) {
    const struct rows rows = r->rows;
    struct arc_row row = arcs_row(&rows.arcs, member);
    slot_t *targets = buffer_reserve(&message->targets, row.count * sizeof *targets),
           group = rows.groups[member];
    double *weights = buffer_reserve(&message->weights, row.count * sizeof *weights);
    struct origin_ids *origins = buffer_reserve(&message->origin_ids, row.count * sizeof *origins);
    const struct origin *given = rows.origins ? rows.origins + rows.arcs.offsets[member] : NULL;
    const int64_t *origin_ids = BUFFER_ITEMS(&r->table.origin_ids, int64_t);
    slot_t *named = buffer_reserve(&r->named, row.count * sizeof *named);
    uint32_t known = (uint32_t)BUFFER_COUNT(&r->named, slot_t), fresh = 0;
    struct target *of_slots = r->targets;
    size_t kept = 0;
    for (size_t i = 0; i < row.count; i++) {
        struct target *target = &of_slots[row.targets[i]];
        bool leads_out = target->group != group;
        __builtin_prefetch(&of_slots[row.targets[i + ARCS_PADDING - 1]]);
        if (UNLIKELY(leads_out & !target->number)) {
            named[fresh++] = row.targets[i];
            target->number = known + fresh;
        }
        targets[kept] = target->number - 1;
        if (row.weights)
            weights[kept] = row.weights[i];
        if (given)
            origins[kept] = (struct origin_ids){origin_ids[given[i].one], origin_ids[given[i].other]};
        kept += leads_out;
    }
    r->named.size += fresh * sizeof *named;
    message->targets.size += kept * sizeof *targets;
    message->weights.size += row.weights ? kept * sizeof *weights : 0;
    message->origin_ids.size += given ? kept * sizeof *origins : 0;
    if (kept)
        BUFFER_PUSH(&message->rows, struct told_row, (struct told_row){tell_of(r, member), kept});
}

static void append_and_empty(struct buffer *out, struct buffer *part) {
    buffer_append(out, part->data, part->size);
    part->size = 0;
}

/* Some of the rows for the next rank. Returns their arcs. */
static size_t post_message(struct regrouping *r, struct message *message, size_t most_arcs) {
    const struct ranks *ranks = r->transfer->ranks;
    const struct keyed *leaving = BUFFER_ITEMS(&r->leaving, struct keyed);
    size_t count = BUFFER_COUNT(&r->leaving, struct keyed), told = BUFFER_COUNT(&r->named, slot_t);
    uint64_t ahead = leaving[r->next].key;
    while (r->next < count && leaving[r->next].key == ahead &&
           BUFFER_COUNT(&message->targets, slot_t) < most_arcs)
        add_row(r, message, (slot_t)leaving[r->next++].value);
    size_t arcs = BUFFER_COUNT(&message->targets, slot_t);
    const slot_t *named = BUFFER_ITEMS(&r->named, slot_t);
    struct buffer *out = &r->transfer->out[(ranks->rank + (int)ahead) % ranks->size];
    BUFFER_PUSH(out, struct heading,
                (struct heading){BUFFER_COUNT(&r->named, slot_t) - told,
                                 BUFFER_COUNT(&message->rows, struct told_row), arcs});
    for (size_t i = told; i < BUFFER_COUNT(&r->named, slot_t); i++)
        BUFFER_PUSH(out, struct told_vertex, tell_of(r, named[i]));
    append_and_empty(out, &message->rows);
    append_and_empty(out, &message->weights);
    append_and_empty(out, &message->origin_ids);
    append_and_empty(out, &message->targets);
    if (r->next < count && leaving[r->next].key != ahead)
        for (; r->named.size; r->named.size -= sizeof *named)
            r->targets[named[BUFFER_COUNT(&r->named, slot_t) - 1]].number = 0;
    return arcs;
}

static slot_t add_slot(struct regrouping *r, struct told_vertex vertex, int64_t end) {
    struct table *table = &r->table;
    size_t slot = BUFFER_COUNT(&table->groups, slot_t);
    if (slot > INT32_MAX || BUFFER_COUNT(&table->origin_ids, int64_t) > INT32_MAX)
        fatal("one rank would have to hold more than 2^30 merged edges; more ranks would each hold fewer");
    BUFFER_PUSH(&table->ids, int64_t, vertex.id);
    BUFFER_PUSH(&table->groups, slot_t, group_list_find(r->list, vertex.root));
    BUFFER_PUSH(&table->offsets, int64_t, end);
    return (slot_t)slot;
}

static void take_message(struct regrouping *r, int rank) {
    struct table *table = &r->table;
    const struct heading *heading = BUFFER_ITEMS(&r->transfer->in[rank], struct heading);
    const struct told_vertex *vertices = (const struct told_vertex *)(heading + 1);
    const struct told_row *rows = (const struct told_row *)(vertices + heading->vertices);
    const char *at = (const char *)(rows + heading->rows);
    size_t arcs = heading->arcs;
    int64_t end = (int64_t)BUFFER_COUNT(&table->targets, slot_t);
    for (size_t i = 0; i < heading->vertices; i++)
        BUFFER_PUSH(&r->slots[rank], slot_t, add_slot(r, vertices[i], end));
    for (size_t i = 0; i < heading->rows; i++)
        add_slot(r, rows[i].member, end += (int64_t)rows[i].arcs);
    if (r->rows.arcs.weights) {
        buffer_append(&table->weights, at, arcs * sizeof(double));
        at += arcs * sizeof(double);
    }
    if (r->rows.origins) {
        uint32_t place = (uint32_t)BUFFER_COUNT(&table->origin_ids, int64_t);
        struct origin *origins = buffer_extend(&table->origins, arcs * sizeof *origins);
        for (uint32_t i = 0; i < arcs; i++)
            origins[i] = (struct origin){place + 2 * i, place + 2 * i + 1};
        buffer_append(&table->origin_ids, at, arcs * sizeof(struct origin_ids));
        at += arcs * sizeof(struct origin_ids);
    }
    const slot_t *numbers = (const slot_t *)at, *slots = BUFFER_ITEMS(&r->slots[rank], slot_t);
    slot_t *targets = buffer_extend(&table->targets, arcs * sizeof *targets);
    for (size_t i = 0; i < arcs; i++)
        targets[i] = slots[numbers[i]];
}

/* Collective, in bounded rounds. Each rank starts with the one after it, so that none hears from all at once.
 */
static void move_rows(struct regrouping *r) {
    struct transfer *transfer = r->transfer;
    size_t count = BUFFER_COUNT(&r->leaving, struct keyed), size = (size_t)transfer->ranks->size;
    size_t most = LESSER(ARCS_PER_ROUND, transfer_round_bytes(transfer->ranks));
    struct message message = {0};
    r->targets = NEW(struct target, r->rows.slots);
    for (slot_t slot = 0; slot < r->rows.slots; slot++)
        r->targets[slot] = (struct target){r->rows.groups[slot], 0};
    r->slots = NEW_ZEROED(struct buffer, size);
    while (transfer_goes_on(transfer, r->next < count)) {
        for (size_t posted = 0; posted < most && r->next < count;)
            posted += post_message(r, &message, most - posted);
        transfer_run(transfer);
        for (size_t rank = 0; rank < size; rank++)
            if (transfer->in[rank].size)
                take_message(r, (int)rank);
    }
    buffer_free(&message.rows);
    buffer_free(&message.weights);
    buffer_free(&message.origin_ids);
    buffer_free(&message.targets);
    memory_free(r->targets);
    buffers_free(r->slots, size);
    buffer_free(&r->named);
    buffer_free(&r->leaving);
}

/* Collective. Contracting each rank's rows first is a pass more. It pays if few arcs will be left, and is
 * needed if a great group would draw too many to its rank. */
static bool contracts_first(const struct regrouping *r, const int64_t *counts) {
    const struct ranks *ranks = r->transfer->ranks;
    int64_t total = 0, most = 0, groups = ranks_reduce(ranks, REDUCE_SUM, r->list->owned);
    for (int rank = 0; rank < ranks->size; rank++) {
        total += counts[rank];
        most = GREATER(most, counts[rank]);
    }
    return most > total / ranks->size * 3 / 2 || (double)groups * (double)groups < (double)total;
}

/* The rows become the groups' own. */
static void contract_first(struct regrouping *r) {
    struct rows *rows = &r->rows;
    slot_t count = (slot_t)BUFFER_COUNT(&r->list->ids, int64_t), *groups = NEW(slot_t, count);
    if (!rows->origins)
        buffer_append(&r->table.origin_ids, rows->ids, rows->slots * sizeof *rows->ids);
    struct arcs arcs;
    struct origin *origins =
        contract_arcs(&arcs,
                      &(struct members){{{0, rows->members, rows->arcs, rows->origins}},
                                        BUFFER_ITEMS(&r->table.origin_ids, int64_t)},
                      (struct groups){rows->groups, count, count,
                                      r->merging == MERGE_SUM ? MERGE_PARTS_OF_SUM : r->merging});
    for (slot_t group = 0; group < count; group++)
        groups[group] = group;
    *rows = (struct rows){count, count, arcs, origins, memory_copy(r->list->ids.data, count, sizeof(int64_t)),
                          groups};
}

static void free_own_rows(struct rows *rows) {
    arcs_free(&rows->arcs);
    memory_free((void *)rows->origins);
    memory_free((void *)rows->ids);
    memory_free((void *)rows->groups);
}

static void contract_table(struct arcs *contracted, struct origins *origins, const struct regrouping *r) {
    const struct rows *rows = &r->rows;
    struct table table = r->table;
    if (!rows->origins)
        SWAP(table.ids, table.origin_ids);
    struct member_rows arrived = {
        rows->slots,
        (slot_t)BUFFER_COUNT(&table.offsets, int64_t) - 1,
        {BUFFER_ITEMS(&table.offsets, int64_t), BUFFER_ITEMS(&table.targets, slot_t),
         .weights = rows->arcs.weights ? BUFFER_ITEMS(&table.weights, double) : NULL},
        rows->origins ? BUFFER_ITEMS(&table.origins, struct origin) : NULL};
    *origins = (struct origins){NULL, BUFFER_ITEMS(&table.origin_ids, int64_t),
                                BUFFER_COUNT(&table.origin_ids, int64_t), true};
    origins->of_arcs = contract_arcs(
        contracted, &(struct members){{{0, rows->members, rows->arcs, rows->origins}, arrived}, origins->ids},
        (struct groups){BUFFER_ITEMS(&table.groups, slot_t), (slot_t)BUFFER_COUNT(&r->list->ids, int64_t),
                        r->list->owned, r->merging});
    struct buffer spent[] = {table.offsets, table.targets, table.weights,
                             table.origins, table.ids,     table.groups};
    for (size_t i = 0; i < LENGTH_OF(spent); i++)
        buffer_free(&spent[i]);
}

void regroup_and_contract(struct arcs *contracted, const struct regrouping_plan *plan,
                          const struct arcs *arcs, struct origins *origins, struct group_list *list,
                          struct transfer *transfer) {
    const struct graph *graph = plan->graph;
    struct rank_finder owners = graph_rank_finder(graph);
    owners.partition = plan->partition;
    int *rank_of =
        rank_finder_find_all(owners, transfer, BUFFER_ITEMS(&list->ids, int64_t), list->places.count);
    size_t id_bytes = origins->id_count * sizeof *origins->ids;
    struct regrouping r = {{graph->owned, graph->slots, *arcs, origins->of_arcs, graph->ids, plan->group_of},
                           list,
                           transfer,
                           rank_of,
                           plan->merging,
                           .table.origin_ids = {(char *)origins->ids, id_bytes, id_bytes}};
    int64_t *counts = count_arcs(&r);
    bool first = contracts_first(&r, counts);
    if (first) {
        contract_first(&r);
        memory_free(counts);
        counts = count_arcs(&r);
    }
    int64_t staying = r.rows.arcs.offsets[r.rows.members] - list_leaving(&r);
    start_table(&r, (size_t)(counts[graph->ranks->rank] - staying));
    move_rows(&r);
    memory_free(counts);
    memory_free(rank_of);
    contract_table(contracted, origins, &r);
    if (first)
        free_own_rows(&r.rows);
}
