/* Takes records to the ranks that own their ids. */
#ifndef PARTITION_DELIVER_H
#define PARTITION_DELIVER_H

#include "partition/partition.h"

/* Each record is `size` bytes, a multiple of 8, and starts with an id; or with two, to go to the owners of
 * both. */
struct records_to_deliver {
    const void *bytes;
    size_t count, size;
    bool two_ids;
};

typedef void record_taker(void *context, const void *records, size_t count);

/* Collective, in bounded rounds, each of which hands some records to `take`. */
void partition_deliver(const struct partition *partition, const struct ranks *ranks,
                       struct records_to_deliver records, record_taker *take, void *context);

/* The same, where a buffer's records are replaced by those that come. */
void partition_deliver_buffer(const struct partition *partition, const struct ranks *ranks,
                              struct buffer *records, size_t size, bool two_ids);

#endif
