/* Lays out a program's arrays and threads over a graph. */
#include "engine/state.h"

void stage_plan(struct engine *engine, const struct graph *graph) {
    struct stage *stage = &engine->stage;
    *stage = (struct stage){.graph = graph};
    route_table_plan(&stage->routes, graph, &engine->options->program, &engine->network.nodes,
                     engine->options->layout.exchange);
}

static void worker_init(struct worker *worker, struct engine *engine) {
    struct stage *stage = &engine->stage;
    worker->engine = engine;
    worker->batch = (bsp_batch_){.votes = worker->votes,
                                 .states = states_array(stage->states),
                                 .state_size = engine->options->program.state_size,
                                 .alarms = schedule_alarm_keys(stage->schedule),
                                 .ids = stage->graph->ids,
                                 .out_offsets = stage->view.ways[BSP_OUT].offsets,
                                 .in_offsets = stage->view.ways[BSP_IN].offsets,
                                 .graph = &stage->view.whole,
                                 .totals = engine->moment.totals,
                                 .block_of = stage->blocks.block_of,
                                 .blocks = stage->blocks.blocks};
    worker->last_neighbor = NO_VERTEX;
    worker->thread = (int)(worker - stage->workers);
    worker->intersector = intersector_new(stage->graph, &stage->view, stage->edge_order, worker->thread);
    for (int i = 0; i < engine->channel_count; i++) {
        worker->batch.ports[i] = delivery_port(stage->delivery, i);
        worker->channels[i] = delivery_access(stage->delivery, i, worker->thread);
    }
    for (int i = 0; i < engine->aggregator_count; i++) {
        const bsp_aggregator *aggregator = &engine->program->aggregators[i];
        worker->batch.tallies[i] =
            (bsp_tally_){number_identity(aggregator->type, aggregator->combiner),
                         aggregator->type == BSP_REAL ? BSP_REAL : BSP_INT, (int32_t)aggregator->combiner};
    }
}

static void worker_free(struct worker *worker) {
    scratch_free(&worker->scratch);
    intersector_free(worker->intersector);
    buffer_free(&worker->rows);
    buffer_free(&worker->changes);
    buffer_free(&worker->remarks);
}

void stage_set(struct engine *engine) {
    struct stage *stage = &engine->stage;
    const struct graph *graph = stage->graph;
    const bsp_program *program = engine->program;
    bool both = false;
    for (int i = 0; i < engine->channel_count; i++)
        both |= program->channels[i].direction == BSP_BOTH;
    view_make(&stage->view, graph, program->view, both, &engine->network.transfer);
    stage->view.whole.directed = engine->load->graph.directed;
    if (program->view & BSP_BLOCKS)
        blocks_find(&stage->blocks, graph);

    stage->states = states_new(graph, engine->options->program.state_size);
    stage->edge_order = edge_order_new(graph, &stage->view, engine->threads);
    stage->edge_states = edge_states_new(graph, &stage->view, stage->edge_order, program->edge_size);
    stage->schedule = schedule_new(graph->owned, engine->threads);
    stage->team = team_new(graph, engine->threads);
    stage->traced = engine->options->traced_name ? graph_own_slot(graph, engine->options->traced) : NO_VERTEX;
    stage->delivery = delivery_new(&(struct delivery_needs){
        &engine->options->program, graph, &stage->view, &stage->routes, &engine->network, stage->team,
        stage->schedule, states_array(stage->states),
        engine->options->layout.exchange != EXCHANGE_FLAT || engine->ranks->size == 1});

    stage->worker_memory = NEW_ZEROED(struct worker, (size_t)engine->threads + 1);
    stage->workers = (struct worker *)((char *)stage->worker_memory +
                                       -(uintptr_t)stage->worker_memory % alignof(struct worker));
    for (int thread = 0; thread < engine->threads; thread++)
        worker_init(&stage->workers[thread], engine);
}

void stage_strike(struct engine *engine) {
    struct stage *stage = &engine->stage;
    for (int thread = 0; thread < engine->threads; thread++)
        worker_free(&stage->workers[thread]);
    delivery_free(stage->delivery);
    route_table_free(&stage->routes);
    memory_free(stage->worker_memory);
    states_free(stage->states);
    edge_states_free(stage->edge_states);
    edge_order_free(stage->edge_order);
    schedule_free(stage->schedule);
    team_free(stage->team);
    blocks_free(&stage->blocks);
    view_free(&stage->view);
    *stage = (struct stage){0};
}
