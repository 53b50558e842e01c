#include "load/loader.h"

#include "base/clock.h"
#include "base/memory.h"
#include "graph/build.h"
#include "load/prepared.h"
#include "read/read.h"

enum { SAMPLED_ARCS = 1 << 17 };

struct loading {
    struct load *load;
    const struct load_request *request;
    const struct ranks *ranks;
    struct console *console;
    struct fault *fault;
    double lap_began;
};

/* Collective, so that a phase is charged with its slowest rank. */
static double lap(struct loading *l) {
    ranks_barrier(l->ranks);
    double began = l->lap_began;
    l->lap_began = clock_now();
    return l->lap_began - began;
}

static bool load_text(struct loading *l) {
    struct load *load = l->load;
    const struct dataset_spec *spec = l->request->dataset;
    struct dataset dataset;
    if (!dataset_read(&dataset, spec, l->request->weights, l->ranks, l->console, l->fault))
        return false;
    load->read_seconds = lap(l);
    bool good = partition_make(&load->partition, &dataset, l->request->layout, l->request->lasting, l->ranks,
                               l->console, l->fault);
    load->partition_seconds = lap(l);
    if (good) {
        console_progress(l->console, "building the graph");
        bool weighted = dataset.facts.weighted || (l->request->weights && spec->repeats == REPEATS_SUM);
        graph_build(&load->graph, &dataset,
                    &(struct graph_rules){spec->repeats, spec->drop_loops, weighted, load->hub_groups},
                    &load->partition, l->ranks);
        load->facts = dataset.facts;
        SWAP(load->names, dataset.names);
    }
    dataset_free(&dataset);
    load->build_seconds = lap(l);
    return good;
}

/* The stored partition serves unless the job asks for another, or there are more ranks than it has parts. */
static bool partition_prepared(struct loading *l, const struct prepared *prepared) {
    struct layout layout = *l->request->layout;
    struct partition *partition = &l->load->partition;
    bool stored = (!layout.partitioner || layout.partitioner == prepared->facts.partitioner) &&
                  (layout.partitions ? layout.partitions == prepared->facts.parts : true) &&
                  prepared->facts.parts >= l->ranks->size;
    if (stored)
        layout = (struct layout){.partitions = (int)prepared->facts.parts,
                                 .partitioner = (enum partitioner)prepared->facts.partitioner};
    if (stored && prepared->parts) {
        int64_t *loads = NEW_ZEROED(int64_t, (size_t)layout.partitions);
        for (slot_t row = 0; row < prepared->count; row++)
            loads[prepared->parts[row]] += arcs_degree(&prepared->out, row) + arcs_degree(&prepared->in, row);
        partition_by_table(partition, layout.partitions, prepared->ids,
                           memory_copy(prepared->parts, prepared->count, sizeof(int)), prepared->count);
        partition_deal(partition, loads, l->ranks->size);
        memory_free(loads);
        return true;
    }
    /* A formula needs only a sample, and a prepared graph never waits for METIS unasked. */
    struct dataset sample = {0};
    int64_t stride = layout.partitioner == PARTITIONER_METIS
                         ? 1
                         : prepared->out.offsets[prepared->count] / SAMPLED_ARCS + 1;
    layout.ranks_per_node = l->ranks->size;
    if (GREATER(layout.partitions, l->ranks->size) > 1)
        prepared_list_edges(prepared, l->ranks, stride, &sample.edges);
    bool good = partition_make(partition, &sample, &layout, false, l->ranks, l->console, l->fault);
    dataset_free(&sample);
    return good;
}

static bool load_prepared(struct loading *l) {
    struct load *load = l->load;
    struct prepared prepared;
    bool good = prepared_open(&prepared, l->request, l->ranks, l->fault);
    if (good)
        prepared_describe(&prepared, l->ranks, &load->facts, &load->names);
    load->read_seconds = lap(l);
    good = good && partition_prepared(l, &prepared);
    load->partition_seconds = lap(l);
    if (good)
        prepared_cut(&prepared, load, l->ranks);
    load->repeat_rule = (enum repeats)prepared.facts.repeat_rule;
    stored_close(&prepared.file);
    load->build_seconds = lap(l);
    return good;
}

bool load_graph(struct load *load, const struct load_request *request, const struct ranks *ranks,
                struct console *console, struct fault *fault) {
    struct nodes nodes;
    nodes_init(&nodes, ranks, request->layout->ranks_per_node);
    *load = (struct load){.hub_groups = nodes.count > 1 ? nodes.count : ranks->size,
                          .repeat_rule = request->dataset->repeats};
    nodes_free(&nodes);
    struct loading l = {load, request, ranks, console, fault, clock_now()};
    return ranks_reduce(ranks, REDUCE_MAX, prepared_is_meant(request->dataset)) ? load_prepared(&l)
                                                                                : load_text(&l);
}
