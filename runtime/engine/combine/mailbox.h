/* One channel's outbox, and an inbox for each of the rank's own vertices. Its members are open, since the
 * kernels, and the plugin's inlined calls, read and write the arrays directly. */
#ifndef ENGINE_COMBINE_MAILBOX_H
#define ENGINE_COMBINE_MAILBOX_H

#include "engine/combine/outbox.h"
#include "engine/combine/vector_math.h"
#include "program/message.h"

struct combining {
    struct combiner combiner;
    const void *identity; /* of a built-in combiner, or NULL */
    bsp_fold_ *fold;      /* the plugin's loop over its own combiner, or NULL */
};

/* Where every message is kept, these say how a vertex has received. */
enum { RECEIVED_BY_PULL = 1, RECEIVED_RECORDS = 2 };

/* Where a combiner has an identity, an inbox holds that until a message comes. Where every message is kept,
 * the mailbox is `recorded`, and an inbox points to the vertex's messages.
 *
 * A mailbox of large structs starts `sparse`: it has no room for a message at each vertex. Its outbox has no
 * values, and if it combines, it is `pooled`: a vertex that has received has one message in the pool, and an
 * inbox holds its place. */
struct mailbox {
    size_t size; /* of a message */
    struct outbox outbox;
    uint8_t *received;
    char *inbox;
    size_t inbox_size; /* of one vertex's entry */
    const void *empty; /* what such an entry holds without a message; NULL if that does not matter */
    struct combiner combiner;
    bsp_fold_ *fold;
    int place; /* the channel's */
    bsp_weighting weight;
    bool single; /* a weight acts on floats */
    bool vector; /* and on all that the message holds */
    bool improving;
    bool recorded, sparse, pooled;
    slot_t owned;
    struct buffer pool;

    /* These hold for one pull. */
    bool all_sent;            /* every slot that it reads has */
    bool identity_means_none; /* only an empty fold gives the identity */
    bool fresh;               /* nobody has received yet, and the inboxes hold anything */
};

/* It has no `inbox` yet. Where the combiner has an identity, that must be filled before the first message. */
void mailbox_init(struct mailbox *mailbox, const bsp_channel *declared, int place, struct combining combining,
                  slot_t owned, slot_t slots);
void mailbox_free(struct mailbox *mailbox);

/* Gives a sparse mailbox room for a message at each vertex, while no vertex has one to read. */
void mailbox_make_dense(struct mailbox *mailbox);

/* Gives these inboxes their empty value. Threads may fill and wipe different vertices at once. */
void mailbox_fill(struct mailbox *mailbox, size_t first, size_t last);

/* Forgets the messages that these vertices have read. An `improving` inbox keeps its best. */
void mailbox_wipe(struct mailbox *mailbox, const slot_t *slots, size_t count, bool consecutive);

/* Makes room in a pooled one, on the main thread, so that any threads can hand over this many more. */
void mailbox_reserve(struct mailbox *mailbox, size_t messages);

static inline char *pooled_message(const struct mailbox *mailbox, slot_t slot) {
    return mailbox->pool.data + ((const size_t *)mailbox->inbox)[slot];
}

ALWAYS_INLINE void mailbox_combine(const struct mailbox *mailbox, void *into, const void *message) {
    combiner_apply(&mailbox->combiner, into, message, mailbox->size);
}

/* Copies a message, with an edge's weight applied. */
ALWAYS_INLINE void mailbox_weigh(const struct mailbox *mailbox, void *copy, const void *message,
                                 double weight) {
    bool adding = mailbox->weight == BSP_ADD_WEIGHT;
    copy_item(copy, message, mailbox->size);
    if (mailbox->weight && mailbox->vector)
        vector_scale(copy, mailbox->size, mailbox->single, weight);
    else if (mailbox->weight && mailbox->single)
        *(float *)copy =
            adding ? *(const float *)message + (float)weight : *(const float *)message * (float)weight;
    else if (mailbox->weight)
        *(double *)copy = adding ? *(const double *)message + weight : *(const double *)message * weight;
}

#endif
