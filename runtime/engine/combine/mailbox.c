#include "engine/combine/mailbox.h"

#include "base/memory.h"

static const size_t no_record = 0;

void mailbox_init(struct mailbox *mailbox, const bsp_channel *declared, struct combining combining,
                  slot_t owned, slot_t slots) {
    size_t size = message_size(declared),
           unit = size % alignof(max_align_t) ? sizeof(size_t) : alignof(max_align_t);
    bool recorded = channel_keeps_every_message(declared);
    *mailbox = (struct mailbox){.size = size,
                                .inbox_size = recorded ? sizeof no_record : size,
                                .empty = recorded ? &no_record : combining.identity,
                                .combine = combining.combine,
                                .weight = declared->weight,
                                .single = declared->type == BSP_FLOAT,
                                .improving = declared->improving,
                                .recorded = recorded,
                                .record_size = (size + sizeof(size_t) + unit - 1) / unit * unit};
    outbox_init(&mailbox->outbox, slots, size, false);
    mailbox->received = memory_reserved(owned, 1);
    mailbox->inbox = (recorded ? memory_reserved : memory_new)(owned, mailbox->inbox_size);
}

void mailbox_free(struct mailbox *mailbox) {
    outbox_free(&mailbox->outbox);
    memory_free(mailbox->received);
    memory_free(mailbox->inbox);
    buffer_free(&mailbox->records);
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
    bool keeping = !mailbox->empty || mailbox->improving || (mailbox->recorded && !mailbox->records.size);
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
