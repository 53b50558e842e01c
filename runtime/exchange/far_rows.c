#include "exchange/far_rows.h"

#include "base/memory.h"
#include "base/sort.h"

/* A row travels as this, then its weights if it has any, and then its targets' ids. */
struct row_header {
    int64_t id;
    uint64_t count;
};

static size_t bytes_of(size_t count, bool weighted) {
    return sizeof(struct row_header) + count * (sizeof(int64_t) + (weighted ? sizeof(double) : 0));
}

static void put_row(struct buffer *out, const struct graph *graph, slot_t slot, struct arc_row row) {
    struct row_header *header = buffer_extend(out, bytes_of(row.count, row.weights));
    *header = (struct row_header){graph->ids[slot], row.count};
    int64_t *ids = row.weights ? mempcpy(header + 1, row.weights, row.count * sizeof(double)) : header + 1;
    for (size_t i = 0; i < row.count; i++)
        ids[i] = graph->ids[row.targets[i]];
}

static void post_round(struct far_rows *far, const struct graph *graph, const struct arcs *arcs,
                       struct network *network) {
    slot_t *latest = NEW_ZEROED(slot_t, (size_t)graph->ranks->size); /* one plus the row that went there */
    size_t posted = 0, most = transfer_round_bytes(graph->ranks);
    for (slot_t slot; posted < most && (slot = far->next) < graph->owned; far->next++) {
        struct arc_row row = arcs_row(arcs, slot);
        for (size_t i = row.count; row.count > 1 && i && row.targets[i - 1] >= graph->owned; i--) {
            int rank = graph->owners[row.targets[i - 1] - graph->owned];
            if (latest[rank] == slot + 1)
                continue;
            latest[rank] = slot + 1;
            put_row(&network->transfer.out[rank], graph, slot, row);
            posted += bytes_of(row.count, row.weights);
            network->traffic.messages++;
        }
    }
    memory_free(latest);
}

/* Turns the ids into sorted slots where they lie. */
static struct arc_row open_row(const struct graph *graph, struct row_header *header, bool weighted,
                               struct buffer *room) {
    double *weights = weighted ? (double *)(header + 1) : NULL;
    char *ids = (char *)(header + 1) + (weighted ? header->count * sizeof *weights : 0);
    struct keyed *items = buffer_reserve(room, 2 * header->count * sizeof *items);
    slot_t *slots = (slot_t *)items;
    size_t count = 0;
    for (size_t i = 0; i < header->count; i++) {
        slot_t slot = id_map_find(&graph->slot_of, LOAD(int64_t, ids + i * sizeof(int64_t)));
        if (weighted)
            items[count] = (struct keyed){slot, sort_key_of_real(weights[i])};
        else
            slots[count] = slot;
        count += slot != ID_ABSENT;
    }
    if (!weighted) {
        sort_u32(slots, count, slots + count);
        return (struct arc_row){memcpy(ids, slots, count * sizeof *slots), NULL, count};
    }
    sort_keyed(items, count, items + count);
    for (size_t i = 0; i < count; i++) {
        memcpy(ids + i * sizeof(slot_t), &(slot_t){(slot_t)items[i].key}, sizeof(slot_t));
        weights[i] = real_of_sort_key(items[i].value);
    }
    return (struct arc_row){(const slot_t *)ids, weights, count};
}

bool far_rows_next(struct far_rows *far, const struct graph *graph, const struct arcs *arcs,
                   struct network *network) {
    struct transfer *transfer = &network->transfer;
    if (!transfer_goes_on(transfer, far->next < graph->owned))
        return false;
    memory_free(far->rows);
    far->rows = NEW_ZEROED(struct arc_row, graph->slots - graph->owned);
    post_round(far, graph, arcs, network);
    transfer_run(transfer);
    struct buffer room = {0};
    for (struct buffer *in = transfer->in; in < transfer->in + graph->ranks->size; in++) {
        for (size_t at = 0; at < in->size;) {
            struct row_header *header = (struct row_header *)(in->data + at);
            at += bytes_of(header->count, arcs->weights);
            far->rows[id_map_find(&graph->slot_of, header->id) - graph->owned] =
                open_row(graph, header, arcs->weights, &room);
        }
    }
    buffer_free(&room);
    return true;
}

void far_rows_free(struct far_rows *far) {
    memory_free(far->rows);
}
