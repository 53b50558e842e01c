#include "engine/save/merges.h"

#include "engine/save/carried.h"
#include "graph/shrink/regroup.h"
#include "ranks/query.h"

/* The own groups are the roots, in the order of their slots. Returns the group of each of those, with room
 * for all slots. */
static slot_t *number_roots(const struct graph *graph, const struct slot_list *roots, struct buffer *ids) {
    slot_t *group_of = NEW(slot_t, graph->slots);
    bsp_id *listed = buffer_extend(ids, roots->count * sizeof *listed);
#pragma omp parallel for schedule(static)
    for (size_t group = 0; group < roots->count; group++) {
        group_of[roots->slots[group]] = (slot_t)group;
        listed[group] = graph->ids[roots->slots[group]];
    }
    return group_of;
}

static void follow_near_pointers(slot_t *group_of, const struct graph *graph, const slot_t *near) {
#pragma omp parallel for schedule(static)
    for (slot_t slot = 0; slot < graph->owned; slot++)
        if (near[slot] != slot)
            group_of[slot] = group_of[near[slot]];
}

/* The new origins are places in the same ids as the old, which must then outlast the old graph. */
static struct origins inherit_ids(struct changed_graph *changed, const struct graph *graph) {
    struct origins origins = changed->origins;
    changed->origins.owns_ids = false;
    if (origins.of_arcs || graph->ranks->size > 1)
        return origins;
    origins.owns_ids = graph == &changed->graph;
    origins.ids = origins.owns_ids ? memory_copy(graph->ids, graph->slots, sizeof *graph->ids) : graph->ids;
    return origins;
}

struct root_teller {
    const slot_t *group_of;
    const struct group_list *list;
};

static void tell_root(const void *context, const void *slot, void *root) {
    const struct root_teller *teller = context;
    *(bsp_id *)root = BUFFER_ITEMS(&teller->list->ids, bsp_id)[teller->group_of[*(const slot_t *)slot]];
}

/* Collective: the groups of those that lead to other ranks, of all that follow them, and of the mirrors. */
static void find_far_groups(slot_t *group_of, struct group_list *list, const struct graph *graph,
                            const struct pointers *pointers, struct transfer *transfer) {
    group_list_index(list, graph->slots, graph->ranks);
    const struct far_pointer *far = BUFFER_ITEMS(&pointers->far, struct far_pointer);
    for (size_t i = 0; i < BUFFER_COUNT(&pointers->far, struct far_pointer); i++)
        group_of[far[i].from] = group_list_find(list, far[i].id);
    follow_near_pointers(group_of, graph, pointers->near);
    size_t mirrors = graph->slots - graph->owned;
    bsp_id *roots = NEW(bsp_id, mirrors);
    query_run(transfer,
              &(struct query){mirrors, graph->owners, graph->homes, sizeof(slot_t), sizeof *roots, tell_root,
                              &(struct root_teller){group_of, list}},
              roots);
    for (size_t i = 0; i < mirrors; i++)
        group_of[graph->owned + i] = group_list_find(list, roots[i]);
    memory_free(roots);
}

/* Collective. Sets the smaller graph's slots, ids and own rows, and turns the origins into its. */
static void contract_graph(struct graph *smaller, struct origins *origins, const struct instance *instance,
                           const struct slot_list *roots, struct pointers *pointers) {
    const struct graph *graph = instance->graph;
    const struct arcs *arcs = &instance->view.ways[BSP_OUT];
    struct transfer *transfer = &instance->settings.network->transfer;
    struct group_list list = {.owned = (slot_t)roots->count};
    slot_t *group_of = number_roots(graph, roots, &list.ids);
    if (graph->ranks->size == 1)
        follow_near_pointers(group_of, graph, pointers->near);
    else
        find_far_groups(group_of, &list, graph, pointers, transfer);
    pointers_free(pointers);
    if (graph->ranks->size == 1)
        origins->of_arcs = contract_arcs(
            &smaller->out, &(struct members){{{0, graph->owned, *arcs, origins->of_arcs}}, origins->ids},
            (struct groups){group_of, list.owned, list.owned, MERGE_LIGHTEST});
    else
        regroup_and_contract(&smaller->out,
                             &(struct regrouping_plan){graph, graph->partition, group_of, MERGE_LIGHTEST},
                             arcs, origins, &list, transfer);
    memory_free(group_of);
    id_map_free(&list.places);
    smaller->ids = BUFFER_ITEMS(&list.ids, bsp_id);
    smaller->owned = smaller->hub_mirrors_end = list.owned;
    smaller->slots = (slot_t)BUFFER_COUNT(&list.ids, bsp_id);
}

void merges_apply(struct pointers *pointers, const uint8_t *merged, struct changed_graph *changed,
                  struct instance *instance) {
    const struct graph *graph = instance->graph;
    struct carried carried;
    carried_take(&carried, instance, merged);
    struct graph smaller = {graph->ranks, graph->partition, .directed = false,
                            .lacks_mirror_rows =
                                !instance->settings.program->channel_count && graph->ranks->size > 1};
    struct origins origins = inherit_ids(changed, graph);
    contract_graph(&smaller, &origins, instance, &carried.staying, pointers);
    smaller.values = graph->values ? NEW(double, smaller.owned) : NULL;
    for (slot_t slot = 0; graph->values && slot < smaller.owned; slot++)
        smaller.values[slot] = graph->values[carried.staying.slots[slot]];
    id_map_index(&smaller.slot_of, smaller.ids, smaller.slots,
                 (uint64_t)smaller.out.offsets[smaller.owned] + 32 * (uint64_t)smaller.slots);
    graph_finish(&smaller);
    changed_graph_replace(changed, &smaller, &origins, instance);
    carried_put_back(&carried, instance);
}
