/* The superstep: compute, count, master, deliver. */
#include "base/clock.h"
#include "base/fatal.h"
#include "engine/checkpoint.h"

#include <inttypes.h>

static void deliver(struct engine *engine) {
    struct delivery_report report = delivery_run(engine->stage.delivery, engine->census.volumes,
                                                 &(struct list_reader){receive_lists, engine});
    engine->mode = report.mode;
    if (report.missing_deed)
        complain_of_absence(engine->stage.workers, report.missing_deed, report.missing);
}

static bool is_quiet(const struct census *census) {
    return !census->awake && !census->messages &&
           !(census->flags & (CENSUS_SLEEPERS | CENSUS_DEFERRED | CENSUS_CHANGES));
}

/* Moves on to the next superstep in which anything can happen, and wakes those whose time it is. */
static void advance(struct engine *engine) {
    const struct census *census = &engine->census;
    struct moment *moment = &engine->moment;
    bool sleepers = census->flags & CENSUS_SLEEPERS;
    moment->superstep++;
    bool idle = !census->awake && !census->messages && !engine->woken &&
                !(sleepers && census->next_alarm <= moment->superstep);
    bool deferred = idle && census->flags & CENSUS_DEFERRED;
    if (deferred)
        moment->priority = census->next_priority;
    else if (idle)
        moment->superstep = LESSER(census->next_alarm, GREATER(moment->superstep, INT64_MAX / 2));
    if (sleepers)
        schedule_wake_sleepers(engine->stage.schedule,
                               idle && !deferred ? census->next_alarm : moment->superstep);
    if (deferred)
        schedule_wake_deferred(engine->stage.schedule, moment->priority);
}

/* A fault of the master's is the same on all ranks; any other must wait for a census. */
static bool master_failed(const struct engine *engine) {
    return engine->stage.workers->master_failed;
}

/* Returns whether there is another. */
static bool run_superstep(struct engine *engine, struct checkpoints *checkpoints, struct fault *fault) {
    struct moment *moment = &engine->moment;
    compute_superstep(engine);
    census_take(engine, (int64_t)engine->stage.active.count, checkpoints_poll(checkpoints, engine), true);
    struct census census = engine->census;
    if (census.flags & CENSUS_REMARKS)
        speech_flush_remarks(engine);
    if (census.flags & CENSUS_FAULT)
        return false;
    if (census.computed)
        ledger_open(&engine->ledger, moment->superstep, census.computed);
    moment->counted += census.computed > 0;
    if (engine->options->max_supersteps && moment->counted > engine->options->max_supersteps)
        return fault_set(fault, STATUS_FAILED, "max_supersteps: %s was not done after %" PRId64 " supersteps",
                         engine->options->program.name, engine->options->max_supersteps);
    master_call(engine, engine->program->master, is_quiet(&census));
    if (master_failed(engine))
        return false;
    if (census.flags & CENSUS_CHANGES) {
        changes_apply(engine);
        census_take(engine, census.computed, 0, false);
        engine->woken |= is_quiet(&engine->census); /* so that the master hears of the quiet */
    }
    if (engine->stopped || (is_quiet(&engine->census) && !engine->woken))
        return false;
    advance(engine);
    if (checkpoints_due(checkpoints, engine, census.flags) &&
        !(speech_agree(engine, fault) && checkpoints_save(checkpoints, engine, fault)))
        return false;
    if (census.flags & CENSUS_STOP)
        return fault_set(fault, STATUS_STOPPED,
                         "stopped on request before superstep %" PRId64 "; the same command resumes from %s",
                         moment->superstep, engine->options->checkpoint.folder->path);
    deliver(engine);
    return true;
}

static bool begin(struct engine *engine) {
    for (int i = 0; i < engine->aggregator_count; i++)
        engine->moment.totals[i] =
            number_identity(engine->program->aggregators[i].type, engine->program->aggregators[i].combiner);
    schedule_wake_all(engine->stage.schedule);
    master_call(engine, engine->program->start, false);
    engine->moment.superstep = 0;
    return !engine->stopped && !master_failed(engine);
}

static void run_supersteps(struct engine *engine, struct outcome *outcome, struct fault *fault) {
    struct checkpoints checkpoints;
    bool resumed, going = checkpoints_open(&checkpoints, engine, &resumed, fault);
    outcome->checkpoint_open_seconds = clock_now() - checkpoints.saved_when;
    outcome->resumed_from = resumed ? engine->moment.superstep : -1;
    if (resumed) {
        census_take(engine, 0, 0, false);
        deliver(engine);
    } else if (going) {
        going = begin(engine);
    }
    while (going) {
        engine->mode = STEP_SILENT;
        going = run_superstep(engine, &checkpoints, fault);
        ledger_book(&engine->ledger, &engine->network.traffic, engine->mode);
    }
    outcome->checkpoints = checkpoints.count;
    outcome->checkpoint_seconds = checkpoints.seconds;
    outcome->checkpoint_sync_seconds = checkpoints.folder ? checkpoints.folder->sync_seconds : 0;
    buffer_free(&checkpoints.program);
}

static void fill_outcome(struct engine *engine, struct outcome *outcome) {
    const struct ranks *ranks = engine->ranks;
    struct stage *stage = &engine->stage;
    const struct graph *graph = stage->graph;
    size_t row_size = engine->program->row_size;
    if (row_size) {
        outcome->rows = (struct rows){engine->rows.size / row_size, row_size, engine->rows.data, NULL};
        engine->rows = (struct buffer){0};
    } else {
        outcome->rows =
            (struct rows){graph->owned, engine->options->program.state_size, states_release(stage->states),
                          memory_copy(graph->ids, graph->owned, sizeof(int64_t))};
    }
    memcpy(outcome->totals, engine->moment.totals, sizeof outcome->totals);
    ledger_close(&engine->ledger, outcome, ranks);
    outcome->supersteps = engine->moment.counted;
    double waiting = engine->network.traffic.waiting_seconds;
    struct rank_record own = {graph->owned, graph->out.offsets[graph->owned], graph->slots - graph->owned,
                              outcome->compute_seconds - waiting, waiting};
    outcome->ranks = NEW(struct rank_record, (size_t)ranks->size);
    ranks_gather(ranks, &own, sizeof own, outcome->ranks);
    outcome->messages = ranks_reduce(ranks, REDUCE_SUM, engine->network.traffic.messages);
    outcome->bytes = ranks_reduce(ranks, REDUCE_SUM, engine->network.traffic.bytes);
    outcome->bytes_between_nodes =
        ranks_reduce(ranks, REDUCE_SUM, engine->network.traffic.bytes_between_nodes);
    outcome->nodes = engine->network.nodes.count;
    outcome->hubs = route_table_reduces_hubs(&stage->routes) ? graph->counts.hubs : 0;
}

static void engine_init(struct engine *engine) {
    engine->channel_count = engine->options->program.channel_count;
    engine->aggregator_count = engine->options->program.aggregator_count;
    network_init(&engine->network, engine->ranks, engine->options->layout.ranks_per_node);
#pragma omp parallel
    fatal_prepare_thread();
}

bool engine_run(struct outcome *outcome, const struct engine_options *options, const struct load *load,
                const struct ranks *ranks, struct console *console, struct fault *fault) {
    *outcome = (struct outcome){0};
    struct engine engine = {options,
                            options->program.declared,
                            load,
                            ranks,
                            console,
                            .threads = omp_get_max_threads(),
                            .moment.superstep = -1};

    double began = clock_now();
    engine_init(&engine);
    stage_plan(&engine, &load->graph);
    ranks_barrier(ranks);
    engine.ledger.booked_until = clock_now();
    outcome->routing_seconds = engine.ledger.booked_until - began;

    began = engine.ledger.booked_until;
    stage_set(&engine);
    fatal_blame(options->program.name, &engine.moment.superstep);
    run_supersteps(&engine, outcome, fault);
    fatal_blame(NULL, NULL);
    bool done = speech_agree(&engine, fault);
    outcome->compute_seconds = clock_now() - began;
    if (done)
        fill_outcome(&engine, outcome);

    stage_strike(&engine);
    graph_free(&engine.changed_graph);
    network_free(&engine.network);
    buffer_free(&engine.rows);
    buffer_free(&engine.ledger.rows);
    return done;
}
