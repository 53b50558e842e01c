#include "partition/deliver.h"

#include "base/memory.h"

static void post(const struct partition *partition, struct transfer *transfer,
                 struct records_to_deliver some) {
    size_t ends = 1 + (size_t)some.two_ids;
    const char *bytes = some.bytes;
    int64_t *ids = NEW(int64_t, ends * some.count);
    int *owners = NEW(int, ends *some.count);
    for (size_t i = 0; i < some.count; i++)
        memcpy(ids + ends * i, bytes + i * some.size, ends * sizeof *ids);
    partition_find_owners(partition, transfer, ids, ends * some.count, owners);
    for (size_t i = 0; i < some.count; i++) {
        buffer_append(&transfer->out[owners[ends * i]], bytes + i * some.size, some.size);
        if (some.two_ids && owners[2 * i + 1] != owners[2 * i])
            buffer_append(&transfer->out[owners[2 * i + 1]], bytes + i * some.size, some.size);
    }
    memory_free(ids);
    memory_free(owners);
}

/* If the records lie at the start of a block that is `spent`, its pages go as they are sent. */
static void deliver(const struct partition *partition, const struct ranks *ranks,
                    struct records_to_deliver records, void *spent, record_taker *take, void *context) {
    struct transfer transfer;
    transfer_init(&transfer, ranks);
    size_t most = transfer_round_bytes(ranks) / 4 / records.size + 1;
    for (size_t done = 0; transfer_goes_on(&transfer, done < records.count);) {
        struct records_to_deliver some = records;
        some.count = LESSER(most, records.count - done);
        some.bytes = some.count ? (const char *)records.bytes + done * records.size : NULL;
        post(partition, &transfer, some);
        memory_drop_front(spent, (done += some.count) * records.size);
        transfer_run(&transfer);
        for (const struct buffer *in = transfer.in; in < transfer.in + ranks->size; in++)
            take(context, in->data, in->size / records.size);
    }
    transfer_free(&transfer);
}

void partition_deliver(const struct partition *partition, const struct ranks *ranks,
                       struct records_to_deliver records, record_taker *take, void *context) {
    if (ranks->size == 1)
        take(context, records.bytes, records.count);
    else
        deliver(partition, ranks, records, NULL, take, context);
}

struct collection {
    struct buffer records;
    size_t size;
};

static void collect(void *context, const void *records, size_t count) {
    struct collection *collection = context;
    buffer_append(&collection->records, records, count * collection->size);
}

void partition_deliver_buffer(const struct partition *partition, const struct ranks *ranks,
                              struct buffer *records, size_t size, bool two_ids) {
    if (ranks->size == 1)
        return;
    struct collection arrived = {.size = size};
    deliver(partition, ranks, (struct records_to_deliver){records->data, records->size / size, size, two_ids},
            records->data, collect, &arrived);
    buffer_free(records);
    *records = arrived.records;
}
