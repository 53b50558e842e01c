/* One channel's outbox, and an inbox for each of the rank's own vertices. Its members are open, since the
 * kernels, and the plugin's inlined calls, read and write the arrays directly. */
#ifndef ENGINE_COMBINE_MAILBOX_H
#define ENGINE_COMBINE_MAILBOX_H

#include "engine/combine/outbox.h"
#include "program/message.h"

struct combining {
    combiner *combine;    /* NULL where messages are not combined */
    const void *identity; /* of a built-in combiner, or NULL */
};

/* Where a combiner has an identity, an inbox holds that until a message comes. Where every message is kept,
 * each is a record, and an inbox holds one plus the place of the vertex's latest, or 0.
 *
 * A mailbox of large structs starts `sparse`: it has no room for a message at each vertex. Its outbox has no
 * values, and if it combines, it is `pooled`: a vertex that has received has one record, and an inbox holds
 * its place. */
struct mailbox {
    size_t size; /* of a message */
    struct outbox outbox;
    uint8_t *received;
    char *inbox;
    size_t inbox_size; /* of one vertex's entry */
    const void *empty; /* what such an entry holds without a message; NULL if that does not matter */
    combiner *combine;
    bsp_weighting weight;
    bool single; /* a weight acts on a float */
    bool improving;
    bool identity_means_none; /* in this pull, only an empty fold gives the identity */
    bool recorded, sparse, pooled;
    slot_t owned;
    struct buffer records;
    size_t record_size;
};

/* Unless the mailbox is `recorded`, its inboxes must be filled before the first message comes. */
void mailbox_init(struct mailbox *mailbox, const bsp_channel *declared, struct combining combining,
                  slot_t owned, slot_t slots);
void mailbox_free(struct mailbox *mailbox);

/* Gives a sparse mailbox room for a message at each vertex, while no vertex has one to read. */
void mailbox_make_dense(struct mailbox *mailbox);

/* mailbox_reserve for a pooled one. */
void mailbox_grow_pool(struct mailbox *mailbox, size_t messages);

/* Gives these inboxes their empty value. Threads may fill and wipe different vertices at once. */
void mailbox_fill(struct mailbox *mailbox, size_t first, size_t last);

/* Forgets the messages that these vertices have read. An `improving` inbox keeps its best. */
void mailbox_wipe(struct mailbox *mailbox, const slot_t *slots, size_t count, bool consecutive);

/* Makes room, on the main thread, so that kernels on any thread can hand over this many more messages. */
static inline void mailbox_reserve(struct mailbox *mailbox, size_t messages) {
    if (mailbox->recorded)
        buffer_reserve(&mailbox->records, messages * mailbox->record_size);
    else if (mailbox->pooled)
        mailbox_grow_pool(mailbox, messages);
}

static inline char *pooled_message(const struct mailbox *mailbox, slot_t slot) {
    return mailbox->records.data + ((const size_t *)mailbox->inbox)[slot];
}

/* Where every message is kept, a record is a message, and then the place of the one before, like the
 * inbox's. */
static inline size_t *record_link(const struct mailbox *mailbox, size_t place) {
    return (size_t *)(mailbox->records.data + place + mailbox->record_size) - 1;
}

/* Copies a message, with an edge's weight applied. */
ALWAYS_INLINE void mailbox_weigh(const struct mailbox *mailbox, void *copy, const void *message,
                                 double weight) {
    bool adding = mailbox->weight == BSP_ADD_WEIGHT;
    copy_item(copy, message, mailbox->size);
    if (mailbox->weight && mailbox->single)
        *(float *)copy =
            adding ? *(const float *)message + (float)weight : *(const float *)message * (float)weight;
    else if (mailbox->weight)
        *(double *)copy = adding ? *(const double *)message + weight : *(const double *)message * weight;
}

#endif
