#include "engine/compute/worker.h"

#include "engine/results/aggregators.h"

_Static_assert((int)BSP_TARGETS_AHEAD_ <= ARCS_PADDING, "plugins read that far past the targets");

/* It is never written, so it takes no memory. */
static struct message_room zeros;

static void reset_tallies(struct worker *worker) {
    const bsp_aggregator *declared = worker->program->declared->aggregators;
    for (int i = 0; i < worker->program->aggregator_count; i++)
        worker->caller.batch.tallies[i] =
            (bsp_tally_){number_identity(declared[i].type, declared[i].combiner),
                         declared[i].type == BSP_VERTEX ? BSP_INT : (int32_t)declared[i].type,
                         (int32_t)declared[i].combiner};
}

void worker_init(struct worker *worker, int thread, const struct instance *instance,
                 const struct progress *progress, struct diagnostics *diagnostics, slot_t traced) {
    const struct program *program = instance->settings.program;
    const struct view *view = &instance->view;
    bool any_order = program->declared->view & BSP_ANY_ORDER;
    bsp_batch_ batch = {.votes = worker->votes,
                        .states = states_array(instance->states),
                        .state_size = program->state_size,
                        .alarms = schedule_alarm_keys(instance->schedule),
                        .ids = instance->graph->ids,
                        .out_offsets = view->ways[BSP_OUT].offsets,
                        .in_offsets = view->ways[BSP_IN].offsets,
                        .graph = &view->whole,
                        .totals = progress->totals,
                        .block_of = instance->blocks.block_of,
                        .blocks = BUFFER_ITEMS(&instance->blocks.all, bsp_block),
                        .as_compiled = program->as_compiled,
                        .zeros = &zeros,
                        .out_targets = any_order ? view->ways[BSP_OUT].targets : NULL,
                        .out_weights = any_order ? view->ways[BSP_OUT].weights : NULL};
    *worker =
        (struct worker){{batch, diagnostics, thread, program, &worker->lists},
                        program,
                        instance,
                        traced,
                        .last_neighbor = ID_ABSENT,
                        .last_merged = ID_ABSENT,
                        .intersector = intersector_new(instance->graph, view, instance->edge_order, thread)};
    for (int i = 0; i < program->channel_count; i++) {
        worker->caller.batch.ports[i] = delivery_port(instance->delivery, i);
        worker->channels[i] = delivery_access(instance->delivery, i, thread);
        worker->caller.batch.queues[i] = worker->channels[i].sends && traced == ID_ABSENT
                                             ? send_queue_front(worker->channels[i].sends)
                                             : &worker->full_queue;
        if (traced == ID_ABSENT && worker->channels[i].takes_runs)
            worker->run_channels |= 1U << i;
    }
    reset_tallies(worker);
}

void worker_free(struct worker *worker) {
    scratch_free(&worker->scratch);
    intersector_free(worker->intersector);
    buffer_free(&worker->ones);
    buffer_free(&worker->rows);
    result_lists_free(&worker->lists);
    buffer_free(&worker->changes);
    buffer_free(&worker->near_merges);
    buffer_free(&worker->far_merges);
}

void worker_update(struct worker *worker, const struct progress *progress) {
    bsp_batch_ *batch = &worker->caller.batch;
    batch->superstep = progress->superstep;
    batch->phase = progress->phase;
    batch->phase_step = progress->superstep - progress->phase_start;
    batch->priority = progress->priority;
    delivery_update_ports(worker->instance->delivery, batch->ports);
    batch->likely = delivery_likely_port(worker->instance->delivery);
}

void worker_take_tallies(struct worker *worker, bsp_number *contributions) {
    bsp_number own[BSP_MAX_DECLARED] = {0};
    for (int i = 0; i < worker->program->aggregator_count; i++)
        own[i] = worker->caller.batch.tallies[i].value;
    aggregators_merge(worker->program, contributions, own);
    reset_tallies(worker);
}
