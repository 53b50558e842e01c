/* Messages on their way to vertices that are known by id. */
#ifndef EXCHANGE_QUEUE_H
#define EXCHANGE_QUEUE_H

#include "base/id_map.h"
#include "partition/rank_finder.h"
#include "program/message.h"
#include "ranks/nodes.h"
#include "ranks/transfer.h"

/* With a combiner, adding leaves one message for each id; appending does not look. */
struct queue {
    size_t size;
    struct combiner combiner;
    struct buffer ids, messages;
    struct id_map places;
};

static inline size_t queue_count(const struct queue *queue) {
    return BUFFER_COUNT(&queue->ids, int64_t);
}

static inline int64_t queue_id(const struct queue *queue, size_t place) {
    return BUFFER_ITEMS(&queue->ids, int64_t)[place];
}

static inline char *queue_message(const struct queue *queue, size_t place) {
    return queue->messages.data + place * queue->size;
}

static inline void queue_append(struct queue *queue, int64_t id, const void *message) {
    BUFFER_PUSH(&queue->ids, int64_t, id);
    copy_item(buffer_extend(&queue->messages, queue->size), message, queue->size);
}

static inline void queue_add(struct queue *queue, int64_t id, const void *message) {
    bool combines = combiner_exists(queue->combiner);
    size_t count = queue_count(queue),
           place = combines ? id_map_claim(&queue->places, id, (uint32_t)count) : count;
    if (combines && place < count)
        combiner_apply(&queue->combiner, queue_message(queue, place), message, queue->size);
    else
        queue_append(queue, id, message);
}

/* With a combiner: the same, if nothing more will be added for that id. */
static inline void queue_add_last(struct queue *queue, int64_t id, const void *message) {
    uint32_t place = id_map_find(&queue->places, id);
    if (place == ID_ABSENT)
        queue_append(queue, id, message);
    else
        combiner_apply(&queue->combiner, queue_message(queue, place), message, queue->size);
}

void queue_clear(struct queue *queue);
void queue_free(struct queue *queue);

struct queue_route {
    struct rank_finder owners;
    const struct nodes *relays; /* if set, messages for other nodes merge within this one first */
    struct transfer *transfer;
    bool one_round; /* all ranks know that what they have fits one */
    void (*arrive)(void *context, int64_t id, const void *message);
    void *context;
};

/* Collective, in bounded rounds. Empties the queue; each message arrives on the rank that owns its id. */
void queue_send(struct queue *queue, const struct queue_route *route);

/* The same in two parts, for a caller that moves the bytes between them, and without relays. The first
 * returns false, and does nothing, if an owner would have to be fetched. */
bool queue_pack(const struct queue *queue, const struct queue_route *route);
void queue_unpack(size_t size, const struct queue_route *route);

#endif
