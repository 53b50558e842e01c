#include "engine/combine/mailbox.h"

#include "base/memory.h"
#include "base/numbers.h"

enum { MOST_DENSE_BYTES = 256 };

void mailbox_init(struct mailbox *mailbox, const bsp_channel *declared, int place, struct combining combining,
                  slot_t owned, slot_t slots) {
    size_t size = message_size(declared);
    bool recorded = channel_keeps_every_message(declared), sparse = size > MOST_DENSE_BYTES;
    *mailbox = (struct mailbox){.size = size,
                                .inbox_size = recorded || sparse ? sizeof(size_t) : size,
                                .empty = combining.identity,
                                .combiner = combining.combiner,
                                .fold = combining.fold,
                                .place = place,
                                .weight = declared->weight,
                                .single = declared->type == BSP_FLOAT || declared->type == BSP_FLOATS,
                                .vector = type_is_vector(declared->type),
                                .improving = declared->improving,
                                .recorded = recorded,
                                .sparse = sparse,
                                .pooled = sparse && !recorded,
                                .owned = owned};
    outbox_init(&mailbox->outbox, slots);
    if (!sparse)
        outbox_add_values(&mailbox->outbox, size);
    mailbox->received = memory_reserved(owned, 1);
}

void mailbox_free(struct mailbox *mailbox) {
    outbox_free(&mailbox->outbox);
    memory_free(mailbox->received);
    memory_free(mailbox->inbox);
    buffer_free(&mailbox->pool);
}

void mailbox_make_dense(struct mailbox *mailbox) {
    outbox_add_values(&mailbox->outbox, mailbox->size);
    if (mailbox->pooled) {
        buffer_free(&mailbox->pool);
        memory_free(mailbox->inbox);
        mailbox->inbox_size = mailbox->size;
        mailbox->inbox = NULL;
    }
    mailbox->sparse = mailbox->pooled = false;
}

/* The pool is never larger than a dense inbox would be. */
void mailbox_reserve(struct mailbox *mailbox, size_t messages) {
    struct buffer *pool = &mailbox->pool;
    size_t most = mailbox->owned * mailbox->size, wanted = pool->size + messages * mailbox->size;
    if (!mailbox->pooled || LESSER(wanted, most) <= pool->capacity)
        return;
    pool->capacity = LESSER(GREATER(wanted, 2 * pool->capacity), most);
    pool->data = memory_resize(pool->data, pool->capacity, 1);
}

void mailbox_fill(struct mailbox *mailbox, size_t first, size_t last) {
    uint64_t wide = 0;
    copy_item(&wide, mailbox->empty, mailbox->inbox_size);
    if (mailbox->inbox_size == sizeof wide)
        for (uint64_t *inbox = (uint64_t *)mailbox->inbox; first < last; first++)
            inbox[first] = wide;
    else
        for (uint32_t *inbox = (uint32_t *)mailbox->inbox, narrow = LOAD(uint32_t, &wide); first < last;
             first++)
            inbox[first] = narrow;
}

void mailbox_wipe(struct mailbox *mailbox, const slot_t *slots, size_t count, bool consecutive) {
    uint8_t *restrict received = mailbox->received;
    bool keeping = !mailbox->empty || mailbox->improving;
    if (consecutive) {
        memset(received + slots[0], 0, count);
        if (!keeping)
            mailbox_fill(mailbox, slots[0], slots[0] + count);
    } else if (keeping) {
        for (size_t i = 0; i < count; i++)
            received[slots[i]] = 0;
    } else {
        size_t size = mailbox->inbox_size;
        char *restrict inbox = mailbox->inbox;
        uint64_t empty = 0;
        copy_item(&empty, mailbox->empty, size);
        for (size_t i = 0; i < count; i++) {
            slot_t slot = slots[i];
            received[slot] = 0;
            copy_item(inbox + slot * size, &empty, size == sizeof empty ? sizeof empty : sizeof(uint32_t));
        }
    }
}
