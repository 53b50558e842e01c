#include "engine/compute/instance.h"

void instance_plan_routes(struct instance *instance, struct instance_settings settings,
                          const struct graph *graph) {
    *instance = (struct instance){settings, .graph = graph};
    route_table_plan(&instance->routes, graph, settings.program, &settings.network->nodes, settings.exchange);
}

static bool broadcasts_both_ways(const struct program *program) {
    bool both = false;
    for (int i = 0; i < program->channel_count; i++)
        both |= program->declared->channels[i].direction == BSP_BOTH;
    return both;
}

void instance_init(struct instance *instance) {
    const struct instance_settings *settings = &instance->settings;
    const struct program *program = settings->program;
    const struct graph *graph = instance->graph;
    struct view *view = &instance->view;
    view_make(view, graph, program->declared->view, broadcasts_both_ways(program),
              &settings->network->transfer);
    view->whole.directed = settings->directed;
    bool uses_mirrors =
        graph->ranks->size > 1 && settings->exchange != EXCHANGE_FLAT && !graph->lacks_mirror_rows;
    if (program->declared->view & BSP_BLOCKS)
        blocks_find(&instance->blocks, graph, uses_mirrors ? &settings->network->transfer : NULL);
    instance->team = team_new(graph, settings->threads);
    instance->states = states_new(graph, program->state_size);
    team_touch(instance->team, states_array(instance->states), graph->owned * program->state_size);
    instance->edge_order =
        edge_order_new(graph, view, !(program->declared->view & BSP_ANY_ORDER), settings->threads);
    instance->edge_states = edge_states_new(graph, view, instance->edge_order, program->declared->edge_size);
    instance->inputs = program->input_count && settings->first
                           ? input_items_new(program, settings->first, graph, view, instance->edge_order)
                           : NULL;
    instance->schedule = schedule_new(graph->owned, instance->team);
    instance->delivery = delivery_new(&(struct delivery_needs){
        program, graph, view, instance->edge_order, &instance->routes, settings->network, instance->team,
        instance->schedule, states_array(instance->states),
        .combines_sends = settings->exchange != EXCHANGE_FLAT || graph->ranks->size == 1});
}

void instance_free_run(struct instance *instance) {
    if (!instance->team)
        return;
    delivery_free(instance->delivery);
    schedule_free(instance->schedule);
    input_items_free(instance->inputs);
    edge_states_free(instance->edge_states);
    edge_order_free(instance->edge_order);
    states_free(instance->states);
    team_free(instance->team);
    blocks_free(&instance->blocks);
    instance->team = NULL;
}

void instance_free(struct instance *instance) {
    instance_free_run(instance);
    view_free(&instance->view);
    route_table_free(&instance->routes);
    *instance = (struct instance){0};
}

void instance_save(const struct instance *instance, struct snapshot *snapshot,
                   const struct slot_list *staying) {
    snapshot_init(snapshot, instance->graph->ids, staying ? staying->count : instance->graph->owned,
                  staying ? staying->slots : NULL);
    states_save(instance->states, snapshot);
    schedule_save(instance->schedule, snapshot);
    edge_states_save(instance->edge_states, snapshot, staying);
    delivery_save(instance->delivery, snapshot);
}

struct restoring {
    struct instance *instance;
    const struct id_map *removed;
    slot_t next; /* the items of a column mostly come in the order of the slots */
};

static void restore_item(void *context, const struct snapshot_item *item) {
    struct restoring *restoring = context;
    struct instance *instance = restoring->instance;
    if (restoring->removed && id_map_find(restoring->removed, item->id) != ID_ABSENT)
        return;
    const struct graph *graph = instance->graph;
    slot_t slot = restoring->next < graph->owned && graph->ids[restoring->next] == item->id
                      ? restoring->next
                      : graph_own_slot(graph, item->id);
    restoring->next = slot + 1;
    states_restore(instance->states, slot, item);
    schedule_restore(instance->schedule, slot, item);
    edge_states_restore(instance->edge_states, slot, item);
    delivery_restore(instance->delivery, slot, item);
}

void instance_restore(struct instance *instance, const struct buffer *parts, size_t count,
                      const struct id_map *removed) {
    const struct graph *graph = instance->graph;
    snapshot_distribute(parts, count, graph_rank_finder(graph), graph->ranks, restore_item,
                        &(struct restoring){instance, removed, 0});
    schedule_rebuild(instance->schedule);
}
