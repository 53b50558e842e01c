/* What vertices have broadcast on one channel: a value for each slot, mirrors included. */
#ifndef ENGINE_COMBINE_OUTBOX_H
#define ENGINE_COMBINE_OUTBOX_H

#include "engine/team/slot_list.h"

struct outbox {
    uint8_t *sent;
    char *values; /* meaningful only where `sent` is set */
    struct slot_list senders;
    slot_t slots;
    bool spare;
};

/* A `spare` one may never be used, and costs no memory until it is. It has no `values` until they are
 * added. */
void outbox_init(struct outbox *outbox, slot_t slots, bool spare);

/* Unless it has them. */
void outbox_add_values(struct outbox *outbox, size_t message_size);
void outbox_free(struct outbox *outbox);

/* On the main thread. */
static inline void outbox_add_sender(struct outbox *outbox, slot_t slot) {
    outbox->sent[slot] = 1;
    outbox->senders.slots[outbox->senders.count++] = slot;
}

/* In time proportional to the senders. */
void outbox_clear(struct outbox *outbox);

#endif
