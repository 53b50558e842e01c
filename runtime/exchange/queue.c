#include "exchange/queue.h"

void queue_clear(struct queue *queue) {
    queue->ids.size = queue->messages.size = 0;
    id_map_clear(&queue->places);
}

void queue_free(struct queue *queue) {
    buffer_free(&queue->ids);
    buffer_free(&queue->messages);
    id_map_free(&queue->places);
}

/* What comes for another rank joins `onward`. */
static void take_round(const struct queue_route *route, size_t size, struct queue *onward) {
    const struct ranks *ranks = route->transfer->ranks;
    struct message_room message;
    for (int rank = 0; rank < ranks->size; rank++) {
        const struct buffer *in = &route->transfer->in[rank];
        for (size_t at = 0; at < in->size; at += sizeof(int64_t) + size) {
            int64_t id = LOAD(int64_t, in->data + at);
            copy_item(message.bytes, in->data + at + sizeof id, size);
            if (onward && !rank_finder_owns(&route->owners, id))
                queue_add(onward, id, message.bytes);
            else
                route->arrive(route->context, id, message.bytes);
        }
    }
}

static void post(const struct queue *queue, size_t place, int rank, struct transfer *transfer) {
    buffer_append(&transfer->out[rank], &(int64_t){queue_id(queue, place)}, sizeof(int64_t));
    buffer_append(&transfer->out[rank], queue_message(queue, place), queue->size);
    transfer->traffic->messages += rank != transfer->ranks->rank;
}

static void send_hop(struct queue *queue, const struct queue_route *route, struct queue *onward) {
    struct transfer *transfer = route->transfer;
    size_t next = 0, count = queue_count(queue);
    size_t most = route->one_round
                      ? count
                      : transfer_round_bytes(transfer->ranks) / (sizeof(int64_t) + queue->size) + 1;
    struct rank_finder owners = route->owners;
    for (size_t i = 0; i < count; i++)
        rank_finder_ask(&owners, queue_id(queue, i));
    rank_finder_fetch(&owners, transfer);
    do {
        for (size_t end = LESSER(count, next + most); next < end; next++) {
            int owner = rank_finder_find(&owners, queue_id(queue, next));
            post(queue, next, onward ? nodes_relay(route->relays, owner) : owner, transfer);
        }
        transfer_run(transfer);
        take_round(route, queue->size, onward);
    } while (!route->one_round && transfer_goes_on(transfer, next < count));
    rank_finder_forget(&owners);
    queue_clear(queue);
}

void queue_send(struct queue *queue, const struct queue_route *route) {
    if (!route->relays) {
        send_hop(queue, route, NULL);
        return;
    }
    struct queue onward = {.size = queue->size, .combiner = queue->combiner};
    send_hop(queue, route, &onward);
    send_hop(&onward, route, NULL);
    queue_free(&onward);
}

bool queue_pack(const struct queue *queue, const struct queue_route *route) {
    for (size_t i = 0; i < queue_count(queue); i++)
        if (rank_finder_find(&route->owners, queue_id(queue, i)) < 0)
            return false;
    for (size_t i = 0; i < queue_count(queue); i++)
        post(queue, i, rank_finder_find(&route->owners, queue_id(queue, i)), route->transfer);
    return true;
}

void queue_unpack(size_t size, const struct queue_route *route) {
    take_round(route, size, NULL);
}
