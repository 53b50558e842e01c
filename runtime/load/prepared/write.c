#include "load/prepared/write.h"

#include "base/memory.h"
#include "load/prepared/format.h"
#include "load/prepared/write_columns.h"

static void add(struct buffer *sections, uint32_t tag, const void *items, size_t count, size_t size) {
    if (items)
        sections_add(sections, tag, items, count * size);
}

static void add_arcs(struct buffer *sections, uint32_t tag, const struct arcs *arcs, size_t rows) {
    add(sections, tag + OFFSETS, arcs->offsets, rows + 1, sizeof *arcs->offsets);
    add(sections, tag + TARGETS, arcs->targets, (size_t)arcs->offsets[rows], sizeof *arcs->targets);
    add(sections, tag + WEIGHTS, arcs->weights, (size_t)arcs->offsets[rows], sizeof *arcs->weights);
}

static struct buffer shard_of(const struct load *load, const int *parts) {
    static const size_t no_names;
    const struct graph *graph = &load->graph;
    struct buffer sections = {0};
    add(&sections, IDS, graph->ids, graph->slots, sizeof *graph->ids);
    add(&sections, PARTS, parts, graph->owned, sizeof *parts);
    add(&sections, VALUES, graph->values, graph->owned, sizeof *graph->values);
    if (load->names) {
        const struct texts *names = &load->names->held;
        add(&sections, NAME_OFFSETS, names->count ? names->offsets : &no_names, names->count + 1,
            sizeof no_names);
        sections_add(&sections, NAME_BYTES, names->bytes, names->count ? names->offsets[names->count] : 0);
    }
    add_arcs(&sections, OUT, &graph->out, graph->slots);
    if (graph->directed)
        add_arcs(&sections, IN, &graph->in, graph->slots);
    add(&sections, OWNERS, graph->owners, graph->slots - graph->owned, sizeof *graph->owners);
    add(&sections, HOMES, graph->homes, graph->slots - graph->owned, sizeof *graph->homes);
    return sections;
}

static void write_head(const struct load *load, bool asked_for, const struct shard_facts *shards,
                       const struct column_sections *columns, store_sink *sink, void *context) {
    const struct graph *graph = &load->graph;
    const struct partition *partition = &load->partition;
    bool binding = asked_for || partition_is_table(partition) || graph->ranks->size > 1;
    size_t parts = binding ? (size_t)partition->parts : 1;
    struct prepared_facts facts = {graph->directed,   load->repeat_rule, !graph->counts.loops,
                                   partition->method, (int64_t)parts,    graph->counts.repeats};
    struct buffer sections = {0};
    add(&sections, FACTS, &facts, 1, sizeof facts);
    add(&sections, HOW_READ, load->facts.how_read, strlen(load->facts.how_read), 1);
    for (uint32_t kind = 0; kind < FLAW_KINDS; kind++)
        add(&sections, FLAWS + kind, load->facts.flaws[kind].status ? load->facts.flaws[kind].text : NULL,
            strlen(load->facts.flaws[kind].text), 1);
    add(&sections, SHARDS, shards, (size_t)graph->ranks->size, sizeof *shards);
    add(&sections, RANKS_OF_PARTS, partition->rank_of, parts, sizeof *partition->rank_of);
    add(&sections, RANGE_STARTS, partition->method == PARTITIONER_RANGE ? partition->starts : NULL, parts - 1,
        sizeof *partition->starts);
    column_sections_add_to_head(columns, &sections);
    sections_write(&prepared_format, &sections, sink, context);
    buffer_free(&sections);
}

static void count_bytes(void *count, const void *bytes, size_t size) {
    (void)bytes;
    *(uint64_t *)count += size;
}

static void send_to_first(void *context, const void *bytes, size_t size) {
    enum { PIECE_BYTES = 1 << 20 };
    struct transfer *transfer = context;
    for (size_t at = 0; at < size; at += PIECE_BYTES) {
        buffer_append(&transfer->out[0], (const char *)bytes + at, LESSER(PIECE_BYTES, size - at));
        transfer_goes_on(transfer, true);
        transfer_run(transfer);
    }
}

/* Collective. The ranks take turns. */
static void write_shards(const struct buffer *shard, const struct ranks *ranks, store_sink *sink,
                         void *context) {
    struct transfer transfer;
    transfer_init(&transfer, ranks);
    for (int rank = 0; rank < ranks->size; rank++) {
        if (rank == ranks->rank)
            sections_write(&prepared_format, shard, rank ? send_to_first : sink, rank ? &transfer : context);
        while (transfer_goes_on(&transfer, false)) {
            transfer_run(&transfer);
            if (!ranks->rank)
                sink(context, transfer.in[rank].data, transfer.in[rank].size);
        }
    }
    transfer_free(&transfer);
}

/* Collective. NULL under a formula. */
static int *parts_of_rows(const struct graph *graph) {
    if (!partition_is_table(graph->partition))
        return NULL;
    int *parts = NEW(int, graph->owned);
    struct transfer transfer;
    transfer_init(&transfer, graph->ranks);
    partition_find_parts(graph->partition, &transfer, graph->ids, graph->owned, parts);
    transfer_free(&transfer);
    return parts;
}

void prepared_write(const struct load *load, bool asked_for, store_sink *sink, void *context) {
    const struct graph *graph = &load->graph;
    int *parts = parts_of_rows(graph);
    struct buffer shard = shard_of(load, parts);
    struct column_sections columns = column_sections_of(load);
    column_sections_add_to_shard(&columns, &shard);
    struct shard_facts own = {.own_hubs = graph->own_hubs,
                              graph->owned,
                              graph->hub_mirrors_end,
                              graph->slots,
                              load->names ? load->names->held.count : 0};
    struct shard_facts *all = NEW(struct shard_facts, (size_t)graph->ranks->size);
    own.digest = sections_write(&prepared_format, &shard, count_bytes, &own.bytes);
    ranks_gather(graph->ranks, &own, sizeof own, all);
    if (!graph->ranks->rank)
        write_head(load, asked_for, all, &columns, sink, context);
    write_shards(&shard, graph->ranks, sink, context);
    buffer_free(&shard);
    column_sections_free(&columns);
    memory_free(all);
    memory_free(parts);
}
