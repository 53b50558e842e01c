#include "base/memory.h"
#include "load/prepared/rows.h"
#include "load/prepared/ways.h"

bool all_within(const int *numbers, size_t count, int64_t limit) {
    bool within = true;
    for (size_t i = 0; i < count; i++)
        within &= numbers[i] >= 0 && numbers[i] < limit;
    return within;
}

struct partition prepared_partition(struct prepared_file *file) {
    struct partition partition = {(enum partitioner)file->facts.partitioner, .parts = (int)file->facts.parts};
    if (partition.method == PARTITIONER_RANGE && partition.parts > 1) {
        partition.starts = NEW_ZEROED(int64_t, (size_t)partition.parts);
        prepared_file_read_head(file, RANGE_STARTS, (size_t)partition.parts - 1, sizeof(int64_t),
                                partition.starts);
    }
    return partition;
}

/* A mirror's row has only own vertices. */
static bool mirror_rows_are_sound(const struct arcs *arcs, const struct graph *graph) {
    slot_t greatest = 0;
    for (int64_t arc = arcs->offsets[graph->owned]; arc < arcs->offsets[graph->slots]; arc++)
        greatest = GREATER(greatest, arcs->targets[arc] + 1);
    return greatest <= graph->owned;
}

static void read_mirrors(struct prepared_file *file, struct graph *graph) {
    struct rows_wanted mirrors = {&(struct run){0, graph->slots - graph->owned}, graph->slots > graph->owned};
    graph->owners = rows_read_items(file, mirrors, OWNERS, sizeof *graph->owners);
    graph->homes = rows_read_items(file, mirrors, HOMES, sizeof *graph->homes);
    bool sound = !file->damaged && all_within(graph->owners, rows_count(mirrors), file->ranks->size) &&
                 mirror_rows_are_sound(&graph->out, graph) && mirror_rows_are_sound(&graph->in, graph);
    for (size_t i = 0; sound && i < rows_count(mirrors); i++)
        sound = graph->homes[i] < file->shards[graph->owners[i]].owned;
    prepared_file_expect(file, sound);
}

static void read_graph(struct prepared_file *file, struct graph *graph) {
    const struct shard_facts *facts = prepared_file_shard(file, (size_t)file->ranks->rank)->facts;
    graph->own_hubs = (slot_t)facts->own_hubs;
    graph->owned = (slot_t)facts->owned;
    graph->hub_mirrors_end = (slot_t)facts->hub_mirrors_end;
    graph->slots = (slot_t)facts->slots;
    struct rows_wanted own = {&(struct run){0, graph->owned}, 1}, all = {&(struct run){0, graph->slots}, 1};
    graph->ids = rows_read_items(file, all, IDS, sizeof *graph->ids);
    graph->values = file->valued ? rows_read_items(file, own, VALUES, sizeof *graph->values) : NULL;
    graph->out = rows_read_arcs(file, all, OUT);
    graph->in = graph->directed ? rows_read_arcs(file, all, IN) : graph->out;
    read_mirrors(file, graph);
}

/* Returns the own vertices' parts, if there is a table. */
static int *read_partition(struct prepared_file *file, struct partition *partition, slot_t owned) {
    *partition = prepared_partition(file);
    size_t parts = (size_t)partition->parts;
    partition->rank_of = NEW_ZEROED(int, parts);
    if (file->shard_count > 1 &&
        prepared_file_read_head(file, RANKS_OF_PARTS, parts, sizeof(int), partition->rank_of))
        prepared_file_expect(file, all_within(partition->rank_of, parts, file->ranks->size));
    if (!partition_is_table(partition))
        return NULL;
    int *part_of =
        rows_read_items(file, (struct rows_wanted){&(struct run){0, owned}, 1}, PARTS, sizeof(int));
    prepared_file_expect(file, !file->damaged && all_within(part_of, owned, partition->parts));
    return part_of;
}

bool prepared_take_shard(struct prepared_file *file, struct load *load, struct fault *fault) {
    struct graph *graph = &load->graph;
    read_graph(file, graph);
    int *part_of = read_partition(file, &load->partition, graph->owned);
    bool good = prepared_file_agree(file, fault);
    if (good && part_of)
        directory_make(&load->partition.table, graph->ids, (uint32_t *)part_of, graph->owned, file->ranks);
    memory_free(part_of);
    if (good) {
        graph_index_ids(graph);
        graph_measure(graph);
    }
    return good;
}
