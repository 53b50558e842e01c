#include "store/snapshot.h"

#include "base/memory.h"
#include "ranks/transfer.h"

enum {
    CHANNEL_SHIFT = 8,
    KIND_MASK = 255,
    FIRST_RECORD_KIND = SNAPSHOT_BUFFERS,
    LEAST_BYTES_FOR_THREADS = 1 << 16
};

struct record_header {
    int64_t id;
    uint64_t size;
};

static size_t padded(size_t size) {
    return size + -size % sizeof(int64_t);
}

char *snapshot_record(struct buffer *records, int64_t id, size_t size) {
    BUFFER_PUSH(records, struct record_header, (struct record_header){id, size});
    return memset(buffer_extend(records, padded(size)), 0, padded(size));
}

static void add_section(struct snapshot *snapshot, enum snapshot_kind kind, int channel, const void *bytes,
                        size_t size) {
    sections_add(&snapshot->sections, kind | (uint32_t)channel << CHANNEL_SHIFT, bytes, size);
}

void snapshot_add_column(struct snapshot *snapshot, enum snapshot_kind kind, int channel, const void *items,
                         size_t item_size) {
    size_t size = snapshot->count * item_size;
    if (snapshot->chosen) {
        char *copy = BUFFER_PUSH(&snapshot->blocks, void *, memory_new(size, 1));
#pragma omp parallel for schedule(static) if (size > LEAST_BYTES_FOR_THREADS)
        for (size_t i = 0; i < snapshot->count; i++)
            copy_item(copy + i * item_size, (const char *)items + snapshot->chosen[i] * item_size, item_size);
        items = copy;
    }
    add_section(snapshot, kind, channel, items, size);
}

void snapshot_add_records(struct snapshot *snapshot, enum snapshot_kind kind, int channel,
                          struct buffer *records) {
    snapshot->has_records |= records->size != 0;
    if (records->size)
        add_section(snapshot, kind, channel, records->data, records->size);
    BUFFER_PUSH(&snapshot->blocks, void *, records->data);
    *records = (struct buffer){0};
}

void snapshot_init(struct snapshot *snapshot, const int64_t *ids, size_t count, const uint32_t *chosen) {
    *snapshot = (struct snapshot){.count = count, .chosen = chosen};
    snapshot_add_column(snapshot, SNAPSHOT_IDS, 0, ids, sizeof *ids);
}

void snapshot_free(struct snapshot *snapshot) {
    buffer_free_blocks(&snapshot->blocks);
    buffer_free(&snapshot->sections);
}

struct distribution {
    struct rank_finder owners;
    snapshot_taker *take;
    void *context;
    struct transfer transfer;
    size_t posted;
};

/* Collective. On the way, a record has its section's tag before it. */
static void exchange_round(struct distribution *d) {
    transfer_run(&d->transfer);
    d->posted = 0;
    for (int rank = 0; rank < d->transfer.ranks->size; rank++) {
        const struct buffer *in = &d->transfer.in[rank];
        for (size_t at = 0; at < in->size;) {
            uint64_t tag = LOAD(uint64_t, in->data + at);
            const struct record_header *header = (const struct record_header *)(in->data + at + sizeof tag);
            d->take(d->context,
                    &(struct snapshot_item){tag & KIND_MASK, (int)(tag >> CHANNEL_SHIFT), header->id,
                                            (const char *)(header + 1), header->size});
            at += sizeof tag + sizeof *header + padded(header->size);
        }
    }
}

static void route_item(struct distribution *d, uint32_t tag, int64_t id, const char *bytes, size_t size) {
    const struct ranks *ranks = d->transfer.ranks;
    int owner = ranks->size > 1 ? rank_finder_find(&d->owners, id) : 0;
    if (owner == ranks->rank) {
        d->take(d->context,
                &(struct snapshot_item){tag & KIND_MASK, (int)(tag >> CHANNEL_SHIFT), id, bytes, size});
        return;
    }
    struct buffer *out = &d->transfer.out[owner];
    BUFFER_PUSH(out, uint64_t, tag);
    copy_item(snapshot_record(out, id, size), bytes, size);
    d->posted += sizeof(uint64_t) + sizeof(struct record_header) + size;
    if (d->posted >= transfer_round_bytes(d->transfer.ranks) && transfer_goes_on(&d->transfer, true))
        exchange_round(d);
}

static void route_part(struct distribution *d, const struct buffer *part) {
    const struct section *ids = sections_find(part, SNAPSHOT_IDS);
    size_t count = ids->size / sizeof(int64_t);
    for (size_t i = 0; i < BUFFER_COUNT(part, struct section); i++) {
        const struct section *section = &BUFFER_ITEMS(part, struct section)[i];
        uint32_t kind = section->tag & KIND_MASK;
        size_t size = count ? section->size / count : 0;
        for (size_t v = 0; kind > SNAPSHOT_IDS && kind < FIRST_RECORD_KIND && v < count; v++)
            route_item(d, section->tag, ((const int64_t *)ids->bytes)[v], section->bytes + v * size, size);
        for (size_t at = 0; kind >= FIRST_RECORD_KIND && at < section->size;) {
            const struct record_header *header = (const struct record_header *)(section->bytes + at);
            route_item(d, section->tag, header->id, (const char *)(header + 1), header->size);
            at += sizeof *header + padded(header->size);
        }
    }
}

static void ask_owners(struct rank_finder *owners, const struct buffer *part) {
    for (size_t i = 0; i < BUFFER_COUNT(part, struct section); i++) {
        const struct section *section = &BUFFER_ITEMS(part, struct section)[i];
        uint32_t kind = section->tag & KIND_MASK;
        for (size_t at = 0; kind == SNAPSHOT_IDS && at < section->size; at += sizeof(int64_t))
            rank_finder_ask(owners, LOAD(int64_t, section->bytes + at));
        for (size_t at = 0; kind >= FIRST_RECORD_KIND && at < section->size;) {
            const struct record_header *header = (const struct record_header *)(section->bytes + at);
            rank_finder_ask(owners, header->id);
            at += sizeof *header + padded(header->size);
        }
    }
}

void snapshot_distribute(const struct buffer *parts, size_t count, struct rank_finder owners,
                         const struct ranks *ranks, snapshot_taker *take, void *context) {
    struct distribution d = {owners, take, .context = context};
    transfer_init(&d.transfer, ranks);
    for (size_t part = 0; ranks->size > 1 && part < count; part++)
        ask_owners(&d.owners, &parts[part]);
    rank_finder_fetch(&d.owners, &d.transfer);
    for (size_t part = 0; part < count; part++)
        route_part(&d, &parts[part]);
    while (transfer_goes_on(&d.transfer, d.posted))
        exchange_round(&d);
    rank_finder_forget(&d.owners);
    transfer_free(&d.transfer);
}
