#include "engine/save/changed_graph.h"

#include "base/fatal.h"
#include "base/memory.h"
#include "graph/build.h"

void plain_graph_add_vertex(struct plain_graph *plain, const struct graph *graph, slot_t slot) {
    BUFFER_PUSH(&plain->vertices, struct listed_vertex,
                (struct listed_vertex){graph->ids[slot], graph->values ? graph->values[slot] : NAN});
}

void plain_graph_add_edge(struct plain_graph *plain, const struct graph *graph, const struct arcs *arcs,
                          const struct origins *origins, slot_t row, int64_t arc) {
    BUFFER_PUSH(&plain->edges, struct plain_edge,
                (struct plain_edge){graph->ids[row], graph->ids[arcs->targets[arc]], arcs_weight(arcs, arc)});
    if (origins->of_arcs)
        BUFFER_PUSH(&plain->origins, struct origin_ids, origin_of(origins, graph, arcs, row, arc));
}

struct plain_graph plain_graph_of(const struct instance *instance, const uint8_t *dropped,
                                  const uint8_t *removed) {
    const struct graph *graph = instance->graph;
    const struct arcs *out = &instance->view.ways[BSP_OUT];
    struct plain_graph plain = {0};
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        if (!removed || !removed[slot])
            plain_graph_add_vertex(&plain, graph, slot);
        for (int64_t arc = out->offsets[slot]; arc < out->offsets[slot + 1]; arc++)
            if ((!dropped || !dropped[arc]) &&
                (!instance->view.symmetric || graph->ids[slot] <= graph->ids[out->targets[arc]]))
                plain_graph_add_edge(&plain, graph, out, instance->settings.origins, slot, arc);
    }
    return plain;
}

void plain_graph_free(struct plain_graph *plain) {
    buffer_free(&plain->vertices);
    buffer_free(&plain->edges);
    buffer_free(&plain->origins);
}

struct edge_with_origin {
    struct plain_edge edge;
    struct origin_ids origin;
};

/* An arc's origin is the least of those of the edges that have its ends and its weight. Until all have come,
 * the ids hold two for each arc. */
static void offer_origin(const struct graph *graph, struct origins *origins, bsp_id from, bsp_id to,
                         const struct edge_with_origin *offer) {
    slot_t row = graph_own_slot(graph, from);
    if (row == ID_ABSENT || from == to)
        return;
    int64_t arc = arcs_seek(&graph->out, row, id_map_find(&graph->slot_of, to));
    struct origin_ids *best = (struct origin_ids *)origins->ids + arc;
    if (arcs_weight(&graph->out, arc) == offer->edge.weight && origin_is_less(offer->origin, *best))
        *best = offer->origin;
}

/* Collective, in bounded rounds. An edge without an origin is its own. */
static void send_origins(const struct plain_graph *plain, const struct graph *graph, struct origins *origins,
                         struct transfer *transfer) {
    size_t next = 0, count = BUFFER_COUNT(&plain->edges, struct plain_edge);
    size_t most = transfer_round_bytes(graph->ranks) / (2 * sizeof(struct edge_with_origin)) + 1;
    struct rank_finder owners = graph_rank_finder(graph);
    for (size_t i = 0; i < count; i++) {
        rank_finder_ask(&owners, BUFFER_ITEMS(&plain->edges, struct plain_edge)[i].source);
        rank_finder_ask(&owners, BUFFER_ITEMS(&plain->edges, struct plain_edge)[i].target);
    }
    rank_finder_fetch(&owners, transfer);
    while (transfer_goes_on(transfer, next < count)) {
        for (size_t end = LESSER(next + most, count); next < end; next++) {
            struct plain_edge edge = BUFFER_ITEMS(&plain->edges, struct plain_edge)[next];
            struct edge_with_origin item = {
                edge, {LESSER(edge.source, edge.target), GREATER(edge.source, edge.target)}};
            if (next < BUFFER_COUNT(&plain->origins, struct origin_ids))
                item.origin = BUFFER_ITEMS(&plain->origins, struct origin_ids)[next];
            int one = rank_finder_find(&owners, edge.source), other = rank_finder_find(&owners, edge.target);
            BUFFER_PUSH(&transfer->out[one], struct edge_with_origin, item);
            if (other != one)
                BUFFER_PUSH(&transfer->out[other], struct edge_with_origin, item);
        }
        transfer_run(transfer);
        for (const struct buffer *in = transfer->in; in < transfer->in + graph->ranks->size; in++) {
            for (size_t i = 0; i < BUFFER_COUNT(in, struct edge_with_origin); i++) {
                const struct edge_with_origin *item = &BUFFER_ITEMS(in, struct edge_with_origin)[i];
                offer_origin(graph, origins, item->edge.source, item->edge.target, item);
                offer_origin(graph, origins, item->edge.target, item->edge.source, item);
            }
        }
    }
    rank_finder_forget(&owners);
}

/* Collective. */
static struct origins find_origins(const struct plain_graph *plain, const struct graph *graph,
                                   struct transfer *transfer) {
    size_t arcs = (size_t)graph->out.offsets[graph->owned];
    if (arcs > INT32_MAX)
        fatal("one rank would have to hold more than 2^31 merged edges; more ranks would each hold fewer");
    struct origins origins = {NEW(struct origin, arcs), NEW(int64_t, 2 * arcs), 2 * arcs, true};
    for (uint32_t arc = 0; arc < arcs; arc++) {
        origins.of_arcs[arc] = (struct origin){2 * arc, 2 * arc + 1};
        origins.ids[(size_t)2 * arc] = origins.ids[2 * arc + 1] = INT64_MAX;
    }
    send_origins(plain, graph, &origins, transfer);
    return origins;
}

void changed_graph_install(struct changed_graph *changed, struct plain_graph *plain, bool with_origins,
                           struct instance *instance) {
    const struct graph *given = &changed->load->graph;
    struct instance_settings settings = instance->settings;
    unsigned view = settings.program->declared->view;
    struct dataset dataset = {.facts = {.directed = !instance->view.symmetric, .valued = given->values}};
    SWAP(dataset.vertices, plain->vertices);
    instance_free(instance);
    changed_graph_free(changed);
    const struct plain_edge *edges = BUFFER_ITEMS(&plain->edges, struct plain_edge);
    for (size_t i = 0; i < BUFFER_COUNT(&plain->edges, struct plain_edge); i++)
        edge_list_add(&dataset.edges, edges[i].source, edges[i].target, edges[i].weight);
    if (!with_origins)
        plain_graph_free(plain);
    struct graph_rules rules = {view_is_simple(view) ? REPEATS_MIN : REPEATS_KEEP, view_is_simple(view),
                                view_is_weighted(view), changed->load->hub_groups};
    graph_build(&changed->graph, &dataset, &rules, given->partition, given->ranks);
    if (with_origins)
        changed->origins = find_origins(plain, &changed->graph, &settings.network->transfer);
    plain_graph_free(plain);
    instance_plan_routes(instance, settings, &changed->graph);
    instance_init(instance);
}

void changed_graph_replace(struct changed_graph *changed, const struct graph *graph,
                           const struct origins *origins, struct instance *instance) {
    struct instance_settings settings = instance->settings;
    instance_free(instance);
    changed_graph_free(changed);
    changed->graph = *graph;
    changed->origins = *origins;
    instance_plan_routes(instance, settings, &changed->graph);
    instance_init(instance);
}

struct graph *changed_graph_release(struct changed_graph *changed) {
    struct graph *graph = memory_copy(&changed->graph, 1, sizeof *graph);
    changed->graph = (struct graph){0};
    if (graph->lacks_mirror_rows)
        graph_add_mirror_rows(graph);
    return graph;
}

void changed_graph_free(struct changed_graph *changed) {
    graph_free(&changed->graph);
    origins_free(&changed->origins);
}
