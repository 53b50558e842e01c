#include "engine/combine/outbox.h"

#include "base/memory.h"

void outbox_init(struct outbox *outbox, slot_t slots, size_t message_size, bool spare) {
    void *(*allocate)(size_t, size_t) = spare ? memory_reserved : memory_new;
    size_t room = (size_t)slots + 1; /* with the slot that stands for no neighbour */
    *outbox = (struct outbox){
        memory_reserved(room, 1), allocate(room, message_size), {allocate(room, sizeof(slot_t)), 0}, slots};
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
