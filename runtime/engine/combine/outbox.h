/* What vertices have broadcast on one channel: a value for each slot, mirrors included. */
#ifndef ENGINE_COMBINE_OUTBOX_H
#define ENGINE_COMBINE_OUTBOX_H

#include "engine/team/slot_list.h"

/* A push needs only the values. For a pull, or for other ranks, the senders are marked too. */
struct outbox {
    uint8_t *sent;
    char *values; /* meaningful only for those that have sent */
    slot_t slots;
    bool stale; /* own vertices may bear the marks of an earlier superstep */
};

/* It has no `values` until they are added. */
void outbox_init(struct outbox *outbox, slot_t slots);

/* Unless it has them. */
void outbox_add_values(struct outbox *outbox, size_t message_size);
void outbox_free(struct outbox *outbox);

static inline void outbox_set_marks(const struct outbox *outbox, const slot_t *slots, size_t count,
                                    uint8_t mark) {
    uint8_t *sent = outbox->sent;
    for (size_t i = 0; i < count; i++)
        sent[slots[i]] = mark;
}

#endif
