#include "graph/build.h"

#include "base/memory.h"
#include "graph/locality.h"
#include "graph/scatter.h"
#include "graph/slots.h"

#include <inttypes.h>
#include <math.h>

static void set_values(struct graph *graph, struct dataset *dataset) {
    if (!dataset->facts.valued)
        return;
    graph->values = NEW(double, graph->owned);
    for (slot_t slot = 0; slot < graph->owned; slot++)
        graph->values[slot] = NAN;
    struct fault *flaw = &dataset->facts.flaws[FLAW_VALUE];
    const struct listed_vertex *listed = BUFFER_ITEMS(&dataset->vertices, struct listed_vertex);
    for (size_t i = 0; i < BUFFER_COUNT(&dataset->vertices, struct listed_vertex); i++) {
        double *value = &graph->values[graph_own_slot(graph, listed[i].id)];
        if (isnan(*value))
            *value = listed[i].value;
        else if (!isnan(listed[i].value) && listed[i].value != *value)
            fault_record(flaw, STATUS_BAD_INPUT,
                         "dataset: %s %" PRId64 " has two values, %g and %g; expected one",
                         dataset->names ? "in byte order, name number" : "vertex", listed[i].id, *value,
                         listed[i].value);
    }
    ranks_agree(graph->ranks, flaw);
}

void graph_build(struct graph *graph, struct dataset *dataset, const struct graph_rules *rules,
                 const struct partition *partition, const struct ranks *ranks) {
    *graph =
        (struct graph){ranks, partition, dataset->facts.directed, .multiple = rules->repeats == REPEATS_KEEP};
    int64_t given = ranks_reduce(ranks, REDUCE_SUM, edge_list_count(&dataset->edges));
    if (ranks->size > 1)
        scatter_dataset(dataset, partition, ranks);
    bool skewed = slots_assign(graph, dataset, rules->hub_groups);
    set_values(graph, dataset);
    buffer_free(&dataset->vertices);

    struct arc_rules how = {graph->owned, graph->slots, rules->repeats, rules->drop_loops, rules->weighted};
    int64_t dropped = ranks_reduce(
        ranks, REDUCE_SUM,
        arcs_from_edges(&graph->out, graph->directed ? &graph->in : NULL, &dataset->edges, &how));
    if (!skewed)
        locality_reorder(graph, rules->lasting);
    graph_finish(graph);
    graph->counts.repeats = given - dropped - graph->counts.edges;
}
