#include "engine/save/changed_graph.h"

#include "graph/build.h"

struct plain_graph plain_graph_of(const struct instance *instance, const uint8_t *dropped,
                                  const int64_t *removed) {
    const struct graph *graph = instance->graph;
    const struct arcs *out = &instance->view.ways[BSP_OUT];
    struct plain_graph plain = {0};
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        int64_t id = graph->ids[slot];
        if (!removed || !removed[slot])
            BUFFER_PUSH(&plain.vertices, struct listed_vertex,
                        (struct listed_vertex){id, graph->values ? graph->values[slot] : NAN});
        for (int64_t arc = out->offsets[slot]; arc < out->offsets[slot + 1]; arc++)
            if ((!dropped || !dropped[arc]) &&
                (!instance->view.symmetric || id <= graph->ids[out->targets[arc]]))
                BUFFER_PUSH(&plain.edges, struct plain_edge,
                            (struct plain_edge){id, graph->ids[out->targets[arc]], arcs_weight(out, arc)});
    }
    return plain;
}

void changed_graph_install(struct changed_graph *changed, struct plain_graph *plain,
                           struct instance *instance) {
    const struct graph *given = &changed->load->graph;
    struct instance_settings settings = instance->settings;
    unsigned view = settings.program->declared->view;
    struct dataset dataset = {.facts = {.directed = !instance->view.symmetric, .valued = given->values},
                              .vertices = plain->vertices};
    instance_free(instance);
    changed_graph_free(changed);
    const struct plain_edge *edges = BUFFER_ITEMS(&plain->edges, struct plain_edge);
    for (size_t i = 0; i < BUFFER_COUNT(&plain->edges, struct plain_edge); i++)
        edge_list_add(&dataset.edges, edges[i].source, edges[i].target, edges[i].weight);
    buffer_free(&plain->edges);
    struct graph_rules rules = {view_is_simple(view) ? REPEATS_MIN : REPEATS_KEEP, view_is_simple(view),
                                view_is_weighted(view), changed->load->hub_groups};
    graph_build(&changed->graph, &dataset, &rules, given->partition, given->ranks);
    instance_plan_routes(instance, settings, &changed->graph);
    instance_init(instance);
}

void changed_graph_free(struct changed_graph *changed) {
    graph_free(&changed->graph);
}
