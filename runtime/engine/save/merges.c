#include "engine/save/merges.h"

#include "engine/save/carried.h"

/* A lone rank's groups are its roots, in the order of their slots. */
static struct groups number_roots(const struct graph *graph, const slot_t *roots,
                                  const struct carried *carried, bsp_id **ids) {
    struct groups groups = {NEW(slot_t, graph->slots), (slot_t)carried->staying.count};
    *ids = NEW(bsp_id, groups.count);
#pragma omp parallel
    {
#pragma omp for schedule(static)
        for (slot_t group = 0; group < groups.count; group++) {
            groups.of_slots[carried->staying.slots[group]] = group;
            (*ids)[group] = graph->ids[carried->staying.slots[group]];
        }
#pragma omp for schedule(static)
        for (slot_t slot = 0; slot < graph->slots; slot++)
            if (roots[slot] != slot)
                groups.of_slots[slot] = groups.of_slots[roots[slot]];
    }
    return groups;
}

/* Collective: those of the own vertices and of the mirrors. */
static struct groups number_known_roots(const struct instance *instance, const struct pointers *pointers,
                                        bsp_id **ids) {
    const struct graph *graph = instance->graph;
    bsp_id *roots = roots_as_ids(graph, pointers);
    graph_share(graph, &instance->settings.network->transfer, roots);
    struct groups groups = {NEW(slot_t, graph->slots), 0};
    struct id_map places = {0};
    *ids = NEW(bsp_id, graph->slots);
    for (slot_t slot = 0; slot < graph->slots; slot++)
        (*ids)[groups.of_slots[slot] = id_map_intern(&places, roots[slot])] = roots[slot];
    groups.count = (slot_t)places.count;
    id_map_free(&places);
    memory_free(roots);
    return groups;
}

/* Collective. The rows that this rank has made are parts of rows, and may belong to other ranks. */
static void install_across_ranks(struct changed_graph *changed, struct instance *instance,
                                 const struct carried *carried, struct graph *parts,
                                 struct origins *origins) {
    struct plain_graph plain = {0};
    for (size_t i = 0; i < carried->staying.count; i++)
        plain_graph_add_vertex(&plain, instance->graph, carried->staying.slots[i]);
    for (slot_t row = 0; row < parts->owned; row++)
        for (int64_t arc = parts->out.offsets[row]; arc < parts->out.offsets[row + 1]; arc++)
            if (parts->ids[row] < parts->ids[parts->out.targets[arc]])
                plain_graph_add_edge(&plain, parts, &parts->out, origins, row, arc);
    graph_free(parts);
    origins_free(origins);
    changed_graph_install(changed, &plain, true, instance);
}

static void install_alone(struct changed_graph *changed, struct instance *instance,
                          const struct carried *carried, struct graph *graph, struct origins *origins) {
    const double *values = instance->graph->values;
    graph->values = values ? NEW(double, graph->owned) : NULL;
    for (slot_t slot = 0; values && slot < graph->owned; slot++)
        graph->values[slot] = values[carried->staying.slots[slot]];
    id_map_index(&graph->slot_of, graph->ids, graph->slots,
                 (uint64_t)graph->out.offsets[graph->owned] + 32 * (uint64_t)graph->slots);
    graph_finish(graph);
    changed_graph_replace(changed, graph, origins, instance);
}

/* The new origins are places in the same ids as the old, which must then outlast the old graph. */
static struct origins inherit_ids(struct changed_graph *changed, const struct graph *graph) {
    struct origins origins = {NULL, changed->origins.ids, changed->origins.owns_ids};
    changed->origins.owns_ids = false;
    if (changed->origins.of_arcs)
        return origins;
    origins.owns_ids = graph == &changed->graph;
    origins.ids = origins.owns_ids ? memory_copy(graph->ids, graph->slots, sizeof *graph->ids) : graph->ids;
    return origins;
}

void merges_apply(struct pointers *pointers, const uint8_t *merged, struct changed_graph *changed,
                  struct instance *instance) {
    const struct graph *graph = instance->graph;
    struct carried carried;
    carried_take(&carried, instance, merged);
    bool alone = graph->ranks->size == 1;
    struct graph smaller = {graph->ranks, graph->partition, .directed = false};
    struct groups groups = alone ? number_roots(graph, pointers->near, &carried, &smaller.ids)
                                 : number_known_roots(instance, pointers, &smaller.ids);
    pointers_free(pointers);
    smaller.owned = smaller.hub_mirrors_end = smaller.slots = groups.count;
    struct origins origins = inherit_ids(changed, graph);
    origins.of_arcs =
        contract_arcs(&smaller.out, graph, &instance->view.ways[BSP_OUT], &changed->origins, groups);
    memory_free(groups.of_slots);
    (alone ? install_alone : install_across_ranks)(changed, instance, &carried, &smaller, &origins);
    carried_put_back(&carried, instance);
}
