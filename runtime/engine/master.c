/* The hooks that run outside the vertices, and what they may do. */
#include "base/fatal.h"
#include "engine/state.h"

/* The engine, or NULL in `setup`, where the call is a mistake. */
static struct engine *engine_for(bsp_master *m, const char *call) {
    if (!m->program)
        return worker_of(m->batch_)->engine;
    bsp_fail(m, "%s: `setup` runs before there is a graph; call it in `start` or `master`", call);
    return NULL;
}

void bsp_begin_phase(bsp_master *m, int64_t phase) {
    struct engine *engine = engine_for(m, "bsp_begin_phase");
    if (!engine)
        return;
    engine->moment.phase = phase;
    engine->moment.phase_start = m->superstep + 1;
    engine->woken = true;
    schedule_wake_all(engine->stage.schedule);
}

void bsp_wake(bsp_master *m, bsp_id id) {
    struct engine *engine = engine_for(m, "bsp_wake");
    if (!engine)
        return;
    struct stage *stage = &engine->stage;
    engine->woken = true;
    if (partition_owner(stage->graph->partition, id) != engine->ranks->rank)
        return;
    slot_t slot = graph_own_slot(stage->graph, id);
    if (slot == ID_ABSENT) {
        complain_of_absence(stage->workers, "ended with bsp_wake on", id);
    } else {
        schedule_wake(stage->schedule, slot);
    }
}

void bsp_stop(bsp_master *m) {
    struct engine *engine = engine_for(m, "bsp_stop");
    if (engine)
        engine->stopped = true;
}

void master_call(struct engine *engine, void (*hook)(bsp_master *), bool quiet) {
    engine->woken = false;
    if (!hook)
        return;
    struct moment *moment = &engine->moment;
    bsp_batch_ *batch = &engine->stage.workers->batch;
    batch->superstep = moment->superstep;
    hook(&(bsp_master){batch, NO_VERTEX, NULL, &engine->stage.view.whole, moment->totals, moment->superstep,
                       moment->phase, moment->superstep - moment->phase_start, quiet});
}

bool engine_setup(const char *name, bsp_program *program, struct console *console, struct fault *fault) {
    if (!program->setup)
        return true;
    struct engine engine = {.options = &(struct engine_options){.program.name = name}, .console = console};
    struct worker worker = {.batch.superstep = -1, .engine = &engine};
    bsp_number totals[BSP_MAX_DECLARED] = {0};
    fatal_blame(name, NULL);
    program->setup(&(bsp_master){&worker.batch, NO_VERTEX, program, .totals = totals, .superstep = -1});
    fatal_blame(NULL, NULL);
    fault_merge(fault, &worker.fault);
    return !fault->status;
}
