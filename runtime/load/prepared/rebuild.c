#include "base/clock.h"
#include "base/memory.h"
#include "graph/build.h"
#include "load/prepared/rows.h"
#include "load/prepared/ways.h"
#include "partition/choose.h"

#include <math.h>

struct share {
    struct prepared_file *file;
    struct dataset dataset;
    bool with_parts;
    struct buffer ids, parts; /* of the rows that were read, if their parts are wanted */
};

/* The open shard's row at which that fraction of its own arcs has passed. */
static slot_t row_at_fraction(struct prepared_file *file, uint64_t part, uint64_t parts) {
    slot_t low = 0, high = (slot_t)file->open.facts->owned;
    int64_t arcs = 0, offset = 0;
    if (!part || part == parts)
        return part ? high : low;
    prepared_file_read(file, OUT + OFFSETS, high, 1, sizeof arcs, &arcs);
    for (uint64_t wanted = share_start((uint64_t)arcs, part, parts); low < high;) {
        slot_t middle = low + (high - low) / 2;
        prepared_file_read(file, OUT + OFFSETS, middle, 1, sizeof offset, &offset);
        if ((uint64_t)offset < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void list_edges(struct dataset *dataset, const struct graph *rows) {
    for (slot_t row = 0; row < rows->owned; row++) {
        int64_t id = rows->ids[row];
        if (rows->values || !arcs_degree(&rows->out, row) || !dataset->facts.directed)
            BUFFER_PUSH(&dataset->vertices, struct listed_vertex,
                        (struct listed_vertex){id, rows->values ? rows->values[row] : NAN});
        for (int64_t arc = rows->out.offsets[row]; arc < rows->out.offsets[row + 1]; arc++) {
            int64_t other = rows->ids[rows->out.targets[arc]];
            if (dataset->facts.directed || graph_row_stands_for(rows, row, rows->out.targets[arc]))
                edge_list_add(&dataset->edges, id, other, arcs_weight(&rows->out, arc));
        }
    }
}

static void read_run(struct share *share, struct run run) {
    struct prepared_file *file = share->file;
    struct rows_wanted wanted = {&run, 1};
    struct graph rows = {.directed = false};
    rows_read_graph(file, wanted, 0, &rows);
    if (!file->damaged)
        list_edges(&share->dataset, &rows);
    if (!file->damaged && share->with_parts) {
        buffer_append(&share->ids, rows.ids, rows.owned * sizeof *rows.ids);
        int *parts = buffer_extend(&share->parts, rows.owned * sizeof *parts);
        if (prepared_file_read(file, PARTS, run.first, rows.owned, sizeof *parts, parts))
            prepared_file_expect(file, all_within(parts, rows.owned, file->facts.parts));
    }
    graph_free(&rows);
}

static void read_share(struct share *share) {
    struct prepared_file *file = share->file;
    for (struct pieces pieces = {0}; prepared_file_next_pieces(file, &pieces);) {
        struct run run = {row_at_fraction(file, pieces.first, pieces.count),
                          row_at_fraction(file, pieces.last, pieces.count)};
        if (prepared_file_expect(file, run.first <= run.last))
            read_run(share, run);
    }
}

bool prepared_rebuild(struct prepared_file *file, const struct layout *layout, struct load *load,
                      struct console *console, struct fault *fault) {
    struct partition *partition = &load->partition;
    if (!layout)
        *partition = prepared_partition(file);
    struct share share = {
        file, {.facts = load->facts}, .with_parts = !layout && partition_is_table(partition)};
    const struct edge_list *edges = &share.dataset.edges;
    read_share(&share);
    bool good = prepared_file_agree(file, fault);
    double began = clock_now();
    if (good && share.with_parts)
        directory_make(&partition->table, BUFFER_ITEMS(&share.ids, int64_t),
                       BUFFER_ITEMS(&share.parts, uint32_t), BUFFER_COUNT(&share.ids, int64_t), file->ranks);
    buffer_free(&share.ids);
    buffer_free(&share.parts);
    if (good && !layout)
        partition_deal_by_edges(partition, edges, file->ranks);
    else if (good)
        good = partition_choose(partition, edges, layout, false, file->ranks, console, fault);
    load->partition_seconds = clock_now() - began;
    struct graph_rules rules = {load->graph.multiple ? REPEATS_KEEP : REPEATS_MIN, false, file->weighted,
                                load->hub_groups};
    if (good)
        graph_build(&load->graph, &share.dataset, &rules, partition, file->ranks);
    dataset_free(&share.dataset);
    return good;
}
