#include "graph/shrink/by_label.h"

#include "base/memory.h"
#include "graph/shrink/regroup.h"

/* Collective: the group of each slot, as a place in the list. */
static slot_t *find_groups(const struct labelled_graph *labelled, struct group_list *list,
                           struct transfer *transfer) {
    const struct graph *graph = labelled->graph;
    int64_t *labels = NEW(int64_t, graph->slots);
    for (slot_t slot = 0; slot < graph->owned; slot++)
        labels[slot] = labelled->grouping->labels[labelled->grouping->group_of[slot]];
    graph_share(graph, transfer, labels);
    group_list_index(list, graph->slots, graph->ranks);
    slot_t *group_of = NEW(slot_t, graph->slots);
    for (slot_t slot = 0; slot < graph->slots; slot++)
        group_of[slot] = group_list_find(list, labels[slot]);
    memory_free(labels);
    return group_of;
}

/* Collective. The in-arcs may bring word of more groups, so the out-arcs' offsets get room for those. */
static void contract_among_ranks(struct graph *smaller, const struct labelled_graph *labelled,
                                 struct group_list *list) {
    struct transfer transfer;
    transfer_init(&transfer, smaller->ranks);
    slot_t *group_of = find_groups(labelled, list, &transfer);
    struct regrouping_plan plan = {labelled->graph, labelled->partition, group_of, MERGE_SUM};
    for (int way = 0; way <= smaller->directed; way++) {
        struct origins unused = {0};
        regroup_and_contract(way ? &smaller->in : &smaller->out, &plan, way ? labelled->in : labelled->out,
                             &unused, list, &transfer);
        origins_free(&unused);
    }
    smaller->out.offsets =
        memory_resize(smaller->out.offsets, BUFFER_COUNT(&list->ids, int64_t) + 1, sizeof(int64_t));
    memory_free(group_of);
    id_map_free(&list->places);
    transfer_free(&transfer);
}

static void contract_alone(struct graph *smaller, const struct labelled_graph *labelled) {
    const struct grouping *grouping = labelled->grouping;
    for (int way = 0; way <= smaller->directed; way++)
        contract_arcs(way ? &smaller->in : &smaller->out,
                      &(struct members){
                          .rows = {{0, labelled->graph->owned, way ? *labelled->in : *labelled->out, NULL}}},
                      (struct groups){grouping->group_of, grouping->count, grouping->count, MERGE_SUM});
}

int64_t *graph_contract(struct graph *smaller, const struct labelled_graph *labelled) {
    const struct ranks *ranks = labelled->graph->ranks;
    struct buffer counts =
        grouping_count(labelled->grouping, labelled->graph->owned, labelled->partition, ranks);
    struct group_list list = {.owned = (slot_t)BUFFER_COUNT(&counts, struct label_count)};
    int64_t *ids = buffer_extend(&list.ids, list.owned * sizeof *ids), *sizes = NEW(int64_t, list.owned);
    for (slot_t group = 0; group < list.owned; group++) {
        ids[group] = BUFFER_ITEMS(&counts, struct label_count)[group].label;
        sizes[group] = BUFFER_ITEMS(&counts, struct label_count)[group].count;
    }
    buffer_free(&counts);
    *smaller = (struct graph){ranks, labelled->partition, labelled->in, .owned = list.owned,
                              .hub_mirrors_end = list.owned};
    if (ranks->size == 1)
        contract_alone(smaller, labelled);
    else
        contract_among_ranks(smaller, labelled, &list);
    smaller->ids = BUFFER_ITEMS(&list.ids, int64_t);
    smaller->slots = (slot_t)BUFFER_COUNT(&list.ids, int64_t);
    graph_index_ids(smaller);
    graph_finish(smaller);
    return sizes;
}
