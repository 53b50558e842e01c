#include "run/loader.h"

#include "base/clock.h"
#include "base/peak.h"
#include "columns/place.h"
#include "graph/build.h"
#include "load/prepared/read.h"
#include "partition/choose.h"
#include "ranks/nodes.h"
#include "read/pipes.h"
#include "read/read.h"

void load_expect_columns(struct columns *columns) {
    columns[OF_VERTICES] = columns[OF_EDGES] = (struct columns){.unread = true};
    columns_add(&columns[OF_VERTICES], "id", FROM_IDS, 0);
}

bool load_name_columns(struct columns *columns, struct dataset_spec *dataset, const struct ranks *ranks,
                       struct fault *fault) {
    load_expect_columns(columns);
    if (!pipes_copy(dataset, ranks, fault) || !(ranks_reduce(ranks, REDUCE_MAX, prepared_is_meant(dataset))
                                                    ? prepared_read_headers(columns, dataset, ranks, fault)
                                                    : dataset_read_headers(columns, dataset, ranks, fault)))
        return false;
    if (!columns_named(&columns[OF_EDGES], "weight"))
        columns_add(&columns[OF_EDGES], "weight", FROM_WEIGHTS, 0);
    columns[OF_VERTICES].unread = columns[OF_EDGES].unread = false;
    return true;
}

struct loading {
    struct load *load;
    const struct load_request *request;
    const struct ranks *ranks;
    struct console *console;
    struct fault *fault;
    double lap_began;
};

/* Collective, so that a phase is charged with its slowest rank. */
static double lap(struct loading *l, enum phase ended) {
    peak_end_phase(ended);
    ranks_barrier(l->ranks);
    double began = l->lap_began;
    l->lap_began = clock_now();
    return l->lap_began - began;
}

static bool load_text(struct loading *l) {
    struct load *load = l->load;
    const struct dataset_spec *spec = l->request->dataset;
    struct dataset dataset;
    if (!dataset_read(&dataset, spec, l->request->weights, load->columns, l->ranks, l->console, l->fault))
        return false;
    load->read_seconds = lap(l, PHASE_READ);
    bool good = partition_choose(&load->partition, &dataset.edges, l->request->layout, l->request->lasting,
                                 l->ranks, l->console, l->fault);
    load->partition_seconds = lap(l, PHASE_PARTITION);
    if (good) {
        console_progress(l->console, "building the graph");
        bool weighted = dataset.facts.weighted || (l->request->weights && spec->repeats == REPEATS_SUM);
        graph_build(&load->graph, &dataset,
                    &(struct graph_rules){spec->repeats, spec->drop_loops, weighted, load->hub_groups,
                                          l->request->lasting},
                    &load->partition, l->ranks);
        load->facts = dataset.facts;
        SWAP(load->names, dataset.names);
        columns_place_vertices(&dataset.rows[OF_VERTICES], &load->graph, load->names);
        columns_place_edges(&dataset.rows[OF_EDGES], &load->graph, spec->repeats);
        columns_place_own(load->columns, &load->graph, load->names, &load->facts);
    }
    dataset_free(&dataset);
    load->build_seconds = lap(l, PHASE_BUILD);
    return good;
}

bool load_graph(struct load *load, const struct load_request *request, const struct ranks *ranks,
                struct console *console, struct fault *fault) {
    struct nodes nodes;
    nodes_init(&nodes, ranks, request->layout->ranks_per_node);
    load->hub_groups = nodes.count > 1 ? nodes.count : ranks->size;
    load->repeat_rule = request->dataset->repeats;
    nodes_free(&nodes);
    struct loading l = {load, request, ranks, console, fault, clock_now()};
    bool filters = request->dataset->edge_table.where.count || request->dataset->vertex_table.where.count;
    if ((ranks->size > 1 || filters || request->dataset->format == FORMAT_PARQUET) &&
        !pipes_copy(request->dataset, ranks, fault))
        return false;
    if (!ranks_reduce(ranks, REDUCE_MAX, prepared_is_meant(request->dataset)))
        return load_text(&l);
    bool good = prepared_read(load, request, ranks, console, fault);
    peak_end_phase(PHASE_BUILD);
    return good;
}

bool load_graph_with_all_columns(struct load *load, const struct load_request *request,
                                 const struct ranks *ranks, struct console *console, struct fault *fault) {
    if (!load_name_columns(load->columns, request->dataset, ranks, fault))
        return false;
    bool any = false;
    for (enum table_kind table = 0; table < TABLE_KINDS; table++) {
        for (size_t place = 0; place < columns_count(&load->columns[table]); place++) {
            struct column *column = columns_at(&load->columns[table], place);
            any |= column->wanted = column->origin == FROM_TABLE;
        }
    }
    struct fault first = {0};
    if (load_graph(load, request, ranks, console, any ? &first : fault) || !any)
        return !fault->status;
    load_free(load);
    if (!load_graph(load, request, ranks, console, fault))
        return false;
    console_warn(console,
                 "the graph has no columns but its weights and values, since they cannot all be read: %s",
                 first.text);
    return true;
}
