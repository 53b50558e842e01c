/* One rank's vertices and pending messages between two supersteps, by id, so that they can be put back at
 * any layout or on a changed graph. Each part of the engine adds its own sections, and knows them again.
 * docs/storage.md gives the bytes. */
#ifndef STORE_SNAPSHOT_H
#define STORE_SNAPSHOT_H

#include "partition/rank_finder.h"
#include "store/sections.h"

/* A section's tag is its kind, plus 256 times its channel. Checkpoints hold these numbers. */
enum snapshot_kind {
    SNAPSHOT_IDS = 16,

    /* An item for each of the ids. */
    SNAPSHOT_STATES = 17,
    SNAPSHOT_VOTES = 18,
    SNAPSHOT_ALARMS = 19,
    SNAPSHOT_BEST_HEARD = 20,
    SNAPSHOT_OUTBOXES = 21,
    SNAPSHOT_SENT = 22,

    /* Records: an id, a size, and that many bytes. */
    SNAPSHOT_BUFFERS = 32,
    SNAPSHOT_EDGE_STATES = 33,
    SNAPSHOT_SENDS = 34,
    SNAPSHOT_ASKS = 35,
    SNAPSHOT_LISTS = 36,
    SNAPSHOT_ANSWERS = 37,
    SNAPSHOT_JOINS = 38,
    SNAPSHOT_EDGE_STATES_WITH_WEIGHTS = 64 /* only across a change of the graph, and never in a checkpoint */
};

struct snapshot {
    struct buffer sections; /* struct section: all that others may touch */
    struct buffer blocks;   /* the memory that the snapshot owns */
    size_t count;
    const uint32_t *chosen;
    bool has_records;
};

/* A snapshot points into the columns that it is given, or else copies the `count` items of each whose places
 * are `chosen`. */
void snapshot_init(struct snapshot *snapshot, const int64_t *ids, size_t count, const uint32_t *chosen);
void snapshot_free(struct snapshot *snapshot);

/* An item for each of the ids. */
void snapshot_add_column(struct snapshot *snapshot, enum snapshot_kind kind, int channel, const void *items,
                         size_t item_size);

/* Appends a record to a buffer of them, and returns the room for its bytes. */
char *snapshot_record(struct buffer *records, int64_t id, size_t size);

/* Takes the buffer. */
void snapshot_add_records(struct snapshot *snapshot, enum snapshot_kind kind, int channel,
                          struct buffer *records);

/* A column's item, or a record, whose bytes are aligned to 8. */
struct snapshot_item {
    enum snapshot_kind kind;
    int channel;
    int64_t id;
    const char *bytes;
    size_t size;
};

typedef void snapshot_taker(void *context, const struct snapshot_item *item);

/* Collective, in bounded rounds: hands each item to `take` on the rank that owns its id. `parts` are any
 * snapshots' lists of sections, each given by one rank. Sections of other kinds are passed over. */
void snapshot_distribute(const struct buffer *parts, size_t count, struct rank_finder owners,
                         const struct ranks *ranks, snapshot_taker *take, void *context);

#endif
