#include "engine/engine.h"

#include "base/clock.h"
#include "base/memory.h"
#include "engine/superstep.h"
#include "program/crash.h"

#include <omp.h>

/* Takes the emitted rows, or the states. */
static struct rows take_rows(struct run_state *run) {
    const struct program *program = run->instance.settings.program;
    const struct graph *graph = run->instance.graph;
    size_t row_size = program->declared->row_size;
    if (!row_size)
        return (struct rows){graph->owned, program->state_size, states_release(run->instance.states)};
    struct rows rows = {run->rows.size / row_size, row_size, run->rows.data};
    run->rows = (struct buffer){0};
    return rows;
}

/* Collective. */
static void report_ranks(const struct instance *instance, struct outcome *outcome) {
    const struct graph *graph = instance->graph;
    const struct network *network = instance->settings.network;
    const struct traffic *traffic = &network->traffic;
    const struct ranks *ranks = network->ranks;
    struct rank_record own = {graph->owned, graph->out.offsets[graph->owned], graph->slots - graph->owned,
                              outcome->compute_seconds - traffic->waiting_seconds, traffic->waiting_seconds};
    outcome->ranks = NEW(struct rank_record, (size_t)ranks->size);
    ranks_gather(ranks, &own, sizeof own, outcome->ranks);
    outcome->messages = ranks_reduce(ranks, REDUCE_SUM, traffic->messages);
    outcome->bytes = ranks_reduce(ranks, REDUCE_SUM, traffic->bytes);
    outcome->bytes_between_nodes = ranks_reduce(ranks, REDUCE_SUM, traffic->bytes_between_nodes);
    outcome->hubs = route_table_reduces_hubs(&instance->routes) ? graph->counts.hubs : 0;
}

bool engine_run(struct outcome *outcome, const struct engine_options *options, const struct load *load,
                const struct ranks *ranks, struct console *console, struct fault *fault) {
    *outcome = (struct outcome){0};
    double began = clock_now();
#pragma omp parallel
    crash_prepare_thread();
    struct network network;
    network_init(&network, ranks, options->layout.ranks_per_node);
    struct run_state run = {.progress.superstep = -1, .changed.load = load};
    struct instance_settings settings = {&options->program,
                                         &network,
                                         options->layout.exchange,
                                         omp_get_max_threads(),
                                         load->graph.directed,
                                         &run.changed.origins,
                                         &load->graph};
    instance_plan_routes(&run.instance, settings, &load->graph);
    ranks_barrier(ranks);
    double routed = clock_now();
    outcome->routing_seconds = routed - began;

    instance_init(&run.instance);
    bool done = supersteps_run(&run, options, routed, console, outcome, fault);
    if (done) {
        outcome->rows = take_rows(&run);
        outcome->supersteps = run.progress.counted;
        memcpy(outcome->totals, run.progress.totals, sizeof outcome->totals);
        report_ranks(&run.instance, outcome);
    }
    instance_free(&run.instance);
    if (done && run.progress.changed && !options->program.declared->row_size)
        outcome->changed = changed_graph_release(&run.changed);
    contraction_free(&run.contraction);
    changed_graph_free(&run.changed);
    buffer_free(&run.rows);
    result_lists_free(&run.lists);
    network_free(&network);
    return done;
}
