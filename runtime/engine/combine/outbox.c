#include "engine/combine/outbox.h"

#include "base/memory.h"

/* With the slot that stands for no neighbour. */
static void *new_array(const struct outbox *outbox, size_t size) {
    return (outbox->spare ? memory_reserved : memory_new)((size_t)outbox->slots + 1, size);
}

void outbox_init(struct outbox *outbox, slot_t slots, bool spare) {
    *outbox = (struct outbox){memory_reserved((size_t)slots + 1, 1), .slots = slots, .spare = spare};
    outbox->senders.slots = new_array(outbox, sizeof(slot_t));
}

void outbox_add_values(struct outbox *outbox, size_t message_size) {
    if (!outbox->values)
        outbox->values = new_array(outbox, message_size);
}

void outbox_free(struct outbox *outbox) {
    memory_free(outbox->sent);
    memory_free(outbox->values);
    memory_free(outbox->senders.slots);
    *outbox = (struct outbox){0};
}

void outbox_clear(struct outbox *outbox) {
    enum { LISTED_SHARE = 16 };
    const slot_t *slots = outbox->senders.slots;
    uint8_t *sent = outbox->sent;
    if (outbox->senders.count > outbox->slots / LISTED_SHARE)
        memset(sent, 0, outbox->slots);
    else
        for (size_t i = 0, count = outbox->senders.count; i < count; i++)
            sent[slots[i]] = 0;
    outbox->senders.count = 0;
}
