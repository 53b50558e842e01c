#include "engine/vertices/upward.h"

#include "base/memory.h"
#include "base/sort.h"

enum { ROWS_PER_TASK = 512, BYTES_PER_ROUND = 1 << 20 };

/* Collective. */
static void find_places(struct upward *upward, const struct arcs *arcs, struct transfer *transfer) {
    const struct graph *graph = upward->graph;
    int64_t *degrees = NEW(int64_t, graph->slots);
    for (slot_t row = 0; row < graph->owned; row++)
        degrees[row] = arcs_degree(arcs, row);
    graph_share(graph, transfer, degrees);
    struct keyed *order = NEW(struct keyed, graph->slots), *spare = NEW(struct keyed, graph->slots);
    for (slot_t slot = 0; slot < graph->slots; slot++)
        order[slot] = (struct keyed){sort_key_of(graph->ids[slot]), slot};
    sort_keyed(order, graph->slots, spare);
    for (slot_t place = 0; place < graph->slots; place++)
        order[place].key = ~(uint64_t)degrees[order[place].value];
    sort_keyed(order, graph->slots, spare);
    upward->place_of = NEW(slot_t, graph->slots);
    upward->slot_at = NEW(slot_t, graph->slots);
    for (slot_t place = 0; place < graph->slots; place++)
        upward->place_of[upward->slot_at[place] = (slot_t)order[place].value] = place;
    memory_free(degrees);
    memory_free(order);
    memory_free(spare);
}

static void fill_row(const struct upward *upward, slot_t slot, struct arc_row from, struct buffer *room) {
    struct upward_row row = upward->rows[slot];
    slot_t *targets = BUFFER_ITEMS(&upward->targets, slot_t) + row.first, own = upward->place_of[slot];
    struct keyed *items = buffer_reserve(room, (2 * (size_t)row.count + 1) * sizeof *items);
    slot_t *places = (slot_t *)items;
    size_t count = 0;
    for (size_t i = 0; count < row.count; i++) {
        slot_t place = upward->place_of[from.targets[i]];
        if (from.weights)
            items[count] = (struct keyed){place, i};
        else
            places[count] = place;
        count += place < own;
    }
    if (!from.weights) {
        sort_u32(places, count, places + count);
        memcpy(targets, places, count * sizeof *places);
        return;
    }
    sort_keyed(items, count, items + count);
    for (size_t i = 0; i < count; i++) {
        targets[i] = (slot_t)items[i].key;
        BUFFER_ITEMS(&upward->weights, double)[row.first + i] = from.weights[items[i].value];
    }
}

static struct arc_row row_from(const struct arcs *arcs, const int64_t *begins, slot_t slot) {
    return (struct arc_row){arcs->targets + begins[slot], arcs->weights ? arcs->weights + begins[slot] : NULL,
                            (size_t)(arcs->offsets[slot + 1] - begins[slot])};
}

/* Room for that many more arcs, which count, and for what kernels read past them. */
static void extend(struct upward *upward, size_t count) {
    buffer_reserve(&upward->targets, (count + ARCS_PADDING) * sizeof(slot_t));
    buffer_reserve(&upward->weights, upward->weighted ? count * sizeof(double) : 0);
    upward->targets.size += count * sizeof(slot_t);
    upward->weights.size += upward->weighted ? count * sizeof(double) : 0;
}

static struct upward_row row_at(size_t first, size_t count) {
    return (struct upward_row){first & ((UINT64_C(1) << 40) - 1), count & ((1U << 24) - 1)};
}

void upward_make(struct upward *upward, const struct graph *graph, const struct arcs *arcs, bool only_cut,
                 struct transfer *transfer) {
    *upward = (struct upward){graph, .rows = NEW_ZEROED(struct upward_row, graph->slots),
                              .weighted = arcs->weights};
    find_places(upward, arcs, transfer);
    const int64_t *begins = only_cut ? arcs_local_ends(arcs) : arcs->offsets;
    const slot_t *place_of = upward->place_of;
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        struct arc_row row = row_from(arcs, begins, slot);
        size_t count = 0;
        for (size_t i = 0; i < row.count; i++)
            count += place_of[row.targets[i]] < place_of[slot];
        upward->rows[slot] = row_at(0, count);
    }
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        upward->rows[slot] = row_at(upward->own_arcs, upward->rows[slot].count);
        upward->own_arcs += upward->rows[slot].count;
    }
    extend(upward, upward->own_arcs);
#pragma omp parallel
    {
        struct buffer room = {0};
#pragma omp for schedule(dynamic, ROWS_PER_TASK)
        for (slot_t slot = 0; slot < graph->owned; slot++)
            fill_row(upward, slot, row_from(arcs, begins, slot), &room);
        buffer_free(&room);
    }
}

/* A row travels as this, then its targets' ids, and then its weights if it has any. */
struct row_header {
    int64_t id;
    uint64_t count;
};

/* Only the targets above one of that rank's vertices are of use there. Returns the bytes. */
static size_t put_row(struct buffer *out, const struct upward *upward, slot_t slot, struct arc_row row) {
    const int64_t *id_of = upward->graph->ids;
    size_t bytes =
        sizeof(struct row_header) + row.count * (sizeof(int64_t) + (row.weights ? sizeof(double) : 0));
    struct row_header *header = buffer_extend(out, bytes);
    *header = (struct row_header){id_of[slot], row.count};
    int64_t *ids = (int64_t *)(header + 1);
    for (size_t i = 0; i < row.count; i++)
        ids[i] = id_of[upward->slot_at[row.targets[i]]];
    if (row.weights)
        memcpy(ids + row.count, row.weights, row.count * sizeof *row.weights);
    return bytes;
}

/* `latest` has, for each rank, one plus the row that last went there. */
static void post_round(struct upward *upward, slot_t *latest, struct network *network) {
    const struct graph *graph = upward->graph;
    size_t posted = 0, most = LESSER(transfer_round_bytes(graph->ranks), BYTES_PER_ROUND);
    for (slot_t slot; posted < most && (slot = upward->next) < graph->owned; upward->next++) {
        struct arc_row row = upward_row(upward, slot);
        for (int served = 1; row.count > 1 && served < graph->ranks->size;) {
            slot_t target = upward->slot_at[row.targets[--row.count]];
            if (target < graph->owned || latest[graph->owners[target - graph->owned]] == slot + 1)
                continue;
            int rank = graph->owners[target - graph->owned];
            latest[rank] = slot + 1;
            posted += put_row(&network->transfer.out[rank], upward, slot, row);
            network->traffic.messages++;
            served++;
        }
    }
}

/* Returns where the next begins. */
static const void *take_row(struct upward *upward, const struct row_header *header) {
    const struct id_map slot_of = upward->graph->slot_of;
    const int64_t *ids = (const int64_t *)(header + 1);
    const double *weights = (const double *)(ids + header->count);
    size_t first = BUFFER_COUNT(&upward->targets, slot_t), next = first;
    extend(upward, header->count);
    for (size_t i = 0; i < header->count; i++) {
        slot_t slot = id_map_find(&slot_of, ids[i]);
        if (slot == ID_ABSENT)
            continue;
        if (upward->weighted)
            BUFFER_ITEMS(&upward->weights, double)[next] = weights[i];
        BUFFER_ITEMS(&upward->targets, slot_t)[next++] = upward->place_of[slot];
    }
    upward->rows[id_map_find(&slot_of, header->id)] = row_at(first, next - first);
    upward->targets.size = next * sizeof(slot_t);
    upward->weights.size = upward->weighted ? next * sizeof(double) : 0;
    return weights + (upward->weighted ? header->count : 0);
}

bool upward_fetch(struct upward *upward, struct network *network) {
    enum { DONE, MORE, FULL };
    const struct graph *graph = upward->graph;
    struct transfer *transfer = &network->transfer;
    memset(upward->rows + graph->owned, 0, (graph->slots - graph->owned) * sizeof *upward->rows);
    upward->targets.size = upward->weights.size = 0;
    extend(upward, upward->own_arcs);
    size_t most = 3 * upward->own_arcs + transfer_round_bytes(graph->ranks) / sizeof(slot_t);
    slot_t *latest = NEW_ZEROED(slot_t, (size_t)graph->ranks->size);
    int64_t state = graph->ranks->size > 1 ? MORE : DONE;
    while (state == MORE) {
        post_round(upward, latest, network);
        transfer_run(transfer);
        for (const struct buffer *in = transfer->in; in < transfer->in + graph->ranks->size; in++)
            for (const char *at = in->data; in->size && at < in->data + in->size;)
                at = take_row(upward, (const struct row_header *)at);
        state =
            ranks_reduce(graph->ranks, REDUCE_MAX,
                         BUFFER_COUNT(&upward->targets, slot_t) > most ? FULL : upward->next < graph->owned);
    }
    memory_free(latest);
    return state == FULL;
}

void upward_free(struct upward *upward) {
    memory_free(upward->place_of);
    memory_free(upward->slot_at);
    memory_free(upward->rows);
    buffer_free(&upward->targets);
    buffer_free(&upward->weights);
}
