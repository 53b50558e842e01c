#include "engine/combine/outbox.h"

/* Each array has room for the slot that stands for no neighbour. */
void outbox_init(struct outbox *outbox, slot_t slots) {
    *outbox = (struct outbox){memory_reserved((size_t)slots + 1, 1), .slots = slots};
}

void outbox_add_values(struct outbox *outbox, size_t message_size) {
    if (!outbox->values)
        outbox->values = memory_new((size_t)outbox->slots + 1, message_size);
}

void outbox_free(struct outbox *outbox) {
    memory_free(outbox->sent);
    memory_free(outbox->values);
    *outbox = (struct outbox){0};
}
