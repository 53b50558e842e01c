#include "engine/superstep.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/stop_request.h"
#include "engine/global_reduce.h"
#include "engine/master.h"
#include "engine/results/aggregators.h"
#include "engine/save/changes.h"
#include "engine/save/merges.h"
#include "engine/superstep_stats.h"
#include "engine/vertices/enumerate.h"
#include "program/crash.h"

#include <inttypes.h>

#define POLL_SECONDS 0.01

struct loop {
    const struct engine_options *options;
    const struct program *program;
    struct run_state *run;
    struct network *network;
    struct console *console;
    struct fault *fault;
    struct diagnostics *diagnostics;
    struct checkpoints *checkpoints;
    struct master *master;
    struct workers *workers;
    struct summary summary; /* of all ranks */
    struct superstep_stats stats;
    struct master_decision decision;
    unsigned events; /* of the last superstep that ran */
    bool going;
    double last_poll;
    bool stop_requested; /* on any rank */
    bool warned_of_weights;
};

static void start_workers(struct loop *loop) {
    loop->workers =
        workers_new(&loop->run->instance, &loop->run->progress, loop->diagnostics, loop->options->traced);
}

/* Collective: finds out what is left to do. `after_turns`, it also gathers the aggregators. */
static void summarize(struct loop *loop, bool after_turns, int64_t computed, unsigned events) {
    const struct instance *instance = &loop->run->instance;
    struct summary *summary = &loop->summary;
    summary->events = events | (diagnostics_have_fault(loop->diagnostics) ? EVENT_FAULT : 0) |
                      (diagnostics_have_log_lines(loop->diagnostics) ? EVENT_LOG_LINES : 0) |
                      (workers_have_changes(loop->workers) ? EVENT_CHANGES : 0) |
                      (workers_have_merges(loop->workers) ? EVENT_MERGES : 0);
    summary->computed = computed;
    delivery_count(instance->delivery, summary->volumes);
    summary->turns = schedule_pending(instance->schedule, summary_has_messages(summary, loop->program));
    aggregators_reset(loop->program, summary->contributions);
    if (after_turns)
        workers_take_tallies(loop->workers, summary->contributions);
    if (loop->network->ranks->size == 1)
        return;
    summary->decisions = master_take_decisions(loop->master);
    summary->kept_back = delivery_send_ahead(instance->delivery, summary->volumes);
    global_reduce(summary, loop->program, loop->network);
}

/* Whether no vertex will run unless an alarm or the master wakes it. */
static bool is_idle(const struct loop *loop) {
    return !loop->summary.turns.awake && !summary_has_messages(&loop->summary, loop->program);
}

/* Whether none will unless the master does. */
static bool is_quiet(const struct loop *loop) {
    const struct summary *summary = &loop->summary;
    return is_idle(loop) && !summary->turns.any_sleep && !summary->turns.any_defer &&
           !(summary->events & (EVENT_CHANGES | EVENT_MERGES));
}

/* Shows the progress now and then, and returns what this rank's clock and signals ask for. */
static unsigned poll_events(struct loop *loop) {
    double now = clock_now();
    unsigned events = checkpoints_due_by_time(loop->checkpoints, now) ? EVENT_SAVE : 0;
    if (now - loop->last_poll < POLL_SECONDS)
        return events;
    loop->last_poll = now;
    console_progress(loop->console, "%s: superstep %" PRId64 ", %" PRId64 " vertices active",
                     loop->program->name, loop->run->progress.superstep, loop->summary.computed);
    return events | (stop_request_take() ? EVENT_STOP : 0);
}

static void note_stop_request(struct loop *loop) {
    if (!loop->stop_requested && !loop->options->checkpoint.folder)
        console_warn(loop->console,
                     "SIGUSR1 asks to save and stop, but the job has no `checkpoint`: going on");
    loop->stop_requested = true;
}

static bool must_stop(const struct loop *loop) {
    return loop->stop_requested && loop->options->checkpoint.folder;
}

/* Collective. Returns whether the run may go on. */
static bool compute(struct loop *loop) {
    struct progress *progress = &loop->run->progress;
    const struct summary *summary = &loop->summary;
    int64_t computed = workers_compute(loop->workers), most = loop->options->max_supersteps;
    workers_take_results(loop->workers, &loop->run->rows, &loop->run->lists);
    summarize(loop, true, computed, poll_events(loop));
    if (summary->events & EVENT_DISCORD) {
        if (!(summary->events & EVENT_FAULT))
            master_blame_discord(loop->master);
        return false;
    }
    aggregators_total(loop->program, progress->totals, summary->contributions);
    if (summary->events & EVENT_LOG_LINES)
        diagnostics_print_log(loop->diagnostics, loop->network->ranks);
    if (summary->events & EVENT_STOP)
        note_stop_request(loop);
    if (summary->events & EVENT_FAULT)
        return false;
    if (summary->computed) {
        superstep_stats_begin(&loop->stats, progress->superstep, summary->computed);
        progress->counted++;
    }
    return !most || progress->counted <= most ||
           fault_set(loop->fault, STATUS_FAILED,
                     "max_supersteps: %s was not done after %" PRId64 " supersteps", loop->program->name,
                     most);
}

/* Collective. */
static void apply_changes(struct loop *loop) {
    if (!loop->warned_of_weights &&
        ranks_reduce(loop->network->ranks, REDUCE_MAX, workers_lost_a_weight(loop->workers))) {
        console_warn(loop->console,
                     "%s: bsp_add_edge was given a weight in superstep %" PRId64
                     ", but the view lacks BSP_WEIGHTED, so every edge weighs 1",
                     loop->program->name, loop->run->progress.superstep);
        loop->warned_of_weights = true;
    }
    struct buffer changes = {0};
    workers_take_changes(loop->workers, &changes);
    workers_free(loop->workers);
    changes_apply(&changes, &loop->run->changed, &loop->run->instance);
}

/* Collective, after hooks that a checkpoint may follow: what they have aggregated joins the totals at once.
 */
static void take_from_hooks(struct loop *loop) {
    workers_take_results(loop->workers, &loop->run->rows, &loop->run->lists);
    summarize(loop, true, 0, 0);
    aggregators_merge(loop->program, loop->run->progress.totals, loop->summary.contributions);
}

/* Collective. */
static void apply_merges(struct loop *loop) {
    struct instance *instance = &loop->run->instance;
    struct pointers pointers = workers_take_merges(loop->workers);
    struct root_search search = roots_find(instance->graph, &loop->network->transfer, &pointers);
    int64_t superstep = loop->run->progress.superstep;
    if (search.missing)
        diagnostics_no_such_vertex(loop->diagnostics, superstep, "merged a vertex into", search.id);
    else if (search.circle)
        diagnostics_fail(loop->diagnostics, (struct speaker){0, superstep, &search.id}, STATUS_FAILED,
                         "bsp_merge_into: its merges lead into a circle of more than two vertices");
    bool found = !ranks_reduce(loop->network->ranks, REDUCE_MAX, search.missing || search.circle);
    uint8_t *merged = roots_flag_others(instance->graph, &pointers);
    if (found && loop->program->declared->leave) {
        workers_leave(loop->workers, merged);
        take_from_hooks(loop);
    }
    workers_free(loop->workers);
    if (found)
        merges_apply(&pointers, merged, &loop->run->changed, instance);
    pointers_free(&pointers);
    memory_free(merged);
}

/* Collective. */
static void change_level(struct loop *loop, bool contracting) {
    struct run_state *run = loop->run;
    workers_free(loop->workers);
    if (contracting)
        contraction_apply(&run->contraction, loop->decision.label_offset, &run->changed, &run->instance);
    else
        contraction_undo(&run->contraction, &run->changed, &run->instance);
    run->progress.changed = contracting;
    start_workers(loop);
}

/* What is wrong with the changes that this superstep asks for, or NULL. */
static const char *clash_of_changes(const struct loop *loop) {
    bool contracted = contraction_holds(&loop->run->contraction);
    unsigned asked = loop->events & (EVENT_CHANGES | EVENT_MERGES);
    if (asked == (EVENT_CHANGES | EVENT_MERGES))
        return "has both merges and other changes of the graph; expected them in different supersteps";
    if (contracted ? asked : loop->decision.level == CONTRACT && (asked || loop->run->progress.changed))
        return "mixes bsp_contract with other changes of the graph; those may only follow bsp_expand";
    return loop->decision.level == EXPAND && !contracted
               ? "ends with bsp_expand, but the graph is not contracted"
               : NULL;
}

/* Collective, if vertices or the master have asked for it. Returns whether the run may go on. */
static bool change_graph(struct loop *loop) {
    if (!(loop->events & (EVENT_CHANGES | EVENT_MERGES)) && !loop->decision.level)
        return true;
    if (clash_of_changes(loop))
        return fault_set(loop->fault, STATUS_FAILED, "%s: superstep %" PRId64 " %s", loop->program->name,
                         loop->run->progress.superstep, clash_of_changes(loop));
    if (loop->decision.level) {
        change_level(loop, loop->decision.level == CONTRACT);
    } else {
        (loop->events & EVENT_MERGES ? apply_merges : apply_changes)(loop);
        loop->run->progress.changed = true;
        start_workers(loop);
    }
    summarize(loop, false, 0, 0);
    loop->decision.woke |= is_quiet(loop); /* one more superstep, so that the master hears of the quiet */
    return !(loop->summary.events & EVENT_FAULT);
}

/* Collective. There is a next superstep, so that the master hears what the hook has aggregated. */
static void find_triangles(struct loop *loop) {
    workers_find_triangles(loop->workers, loop->decision.triangle_hook);
    take_from_hooks(loop);
    loop->decision.woke = true;
}

/* Moves on to the next superstep in which anything can happen, and wakes those whose time it is. Returns
 * whether there is a number left for it. */
static bool advance(struct loop *loop, struct master_decision decision) {
    const struct pending_turns *turns = &loop->summary.turns;
    struct progress *progress = &loop->run->progress;
    struct schedule *schedule = loop->run->instance.schedule;
    if (++progress->superstep == BSP_INFINITE)
        return fault_set(loop->fault, STATUS_FAILED,
                         "%s: not done after superstep %" PRId64
                         ", which is the last that has a number; bsp_sleep_until leapt too far",
                         loop->program->name, progress->superstep - 1);
    bool idle =
        is_idle(loop) && !decision.woke && !(turns->any_sleep && turns->next_alarm <= progress->superstep);
    if (idle && turns->any_defer && (!decision.woke_deferred || progress->priority < turns->next_priority))
        progress->priority = turns->next_priority;
    if (decision.woke_deferred || (idle && turns->any_defer))
        schedule_wake_deferred(schedule, progress->priority);
    if (idle && !turns->any_defer)
        progress->superstep = turns->next_alarm;
    schedule_wake_sleepers(schedule, progress->superstep);
    return true;
}

/* Collective: takes a checkpoint if one is due. Returns whether the run goes on. */
static bool save(struct loop *loop, unsigned events) {
    const struct progress *progress = &loop->run->progress;
    if (!(events & EVENT_SAVE) && !must_stop(loop) && !checkpoints_due_by_count(loop->checkpoints, progress))
        return true;
    if (!diagnostics_agree(loop->diagnostics, loop->network->ranks, loop->fault) ||
        !checkpoints_save(loop->checkpoints, loop->run, loop->fault))
        return false;
    if (!must_stop(loop))
        return true;
    char moment[64] = "after the last superstep";
    if (!loop->run->finished)
        snprintf(moment, sizeof moment, "before superstep %" PRId64, progress->superstep);
    return fault_set(loop->fault, STATUS_STOPPED, "stopped on request %s; the same command resumes from %s",
                     moment, loop->options->checkpoint.folder->path);
}

/* Collective, after the last superstep. Writing the outputs, or the jobs that follow, may take longer than is
 * left to whoever asks for a stop. Returns whether the job goes on. */
static bool finish(struct loop *loop) {
    struct run_state *run = loop->run;
    if (contraction_holds(&run->contraction))
        change_level(loop, false);
    crash_stop_blaming();
    if (ranks_reduce(loop->network->ranks, REDUCE_MAX, stop_request_take()))
        note_stop_request(loop);
    if (!must_stop(loop) && (run->finished || !loop->options->checkpoint.saves_end))
        return true;
    run->finished = true;
    run->progress.superstep +=
        run->progress.superstep < BSP_INFINITE; /* its own number may have a checkpoint */
    return save(loop, EVENT_SAVE);
}

/* Collective: what the superstep before the present one has sent. */
static enum step_mode deliver(struct loop *loop) {
    struct list_reader reader = workers_list_reader(loop->workers);
    struct delivery_report report =
        delivery_run(loop->run->instance.delivery, loop->summary.volumes, loop->summary.kept_back, &reader);
    if (report.missing_verb)
        diagnostics_no_such_vertex(loop->diagnostics, GREATER(loop->run->progress.superstep - 1, 0),
                                   report.missing_verb, report.missing);
    return report.mode;
}

/* Whether this rank's next word with the others will be the next superstep's reduction. */
static bool goes_straight_on(const struct loop *loop) {
    const struct master_decision *decision = &loop->decision;
    const struct progress *progress = &loop->run->progress;
    return !decision->stopped && !decision->failed && !decision->triangle_hook && !decision->level &&
           !decision->woke_some && !decision->enumerates && (!is_quiet(loop) || decision->woke) &&
           progress->superstep < BSP_INFINITE - 1 &&
           !(loop->events & (EVENT_CHANGES | EVENT_MERGES | EVENT_SAVE)) && !must_stop(loop) &&
           !checkpoints_due_by_count(loop->checkpoints, progress) &&
           delivery_is_local(loop->run->instance.delivery, loop->summary.volumes, loop->summary.kept_back);
}

/* Collective: a superstep, up to its master. Returns whether the run may go on. */
static bool run_superstep(struct loop *loop) {
    if (!compute(loop))
        return false;
    loop->events = loop->summary.events;
    struct outlook outlook = {is_quiet(loop), is_idle(loop), loop->summary.turns.next_priority};
    const bsp_program *declared = loop->program->declared;
    loop->decision = master_run(loop->master, declared->master, outlook);
    if (declared->master && !(declared->pure_master && goes_straight_on(loop)))
        loop->decision = master_agree(loop->master);
    if (loop->decision.enumerates && !loop->decision.failed)
        enumerate_keys(loop->run->instance.graph,
                       states_array(loop->run->instance.states) + loop->decision.key_offset,
                       loop->program->state_size, &loop->network->transfer);
    return !loop->decision.failed;
}

/* Collective: the rest of it. */
static void end_superstep(struct loop *loop) {
    loop->going = loop->going && !loop->decision.stopped && (!is_quiet(loop) || loop->decision.woke) &&
                  advance(loop, loop->decision) && save(loop, loop->events);
    superstep_stats_add(&loop->stats, &loop->network->traffic, loop->going ? deliver(loop) : STEP_SILENT);
}

/* Collective. The team that holds the threads meanwhile belongs to the graph, so this returns when that is to
 * change, or there is other work for OpenMP's own parallel regions. */
static void run_on_one_graph(void *context) {
    struct loop *loop = context;
    while (loop->going) {
        loop->going = run_superstep(loop);
        if (loop->going && (loop->events & (EVENT_CHANGES | EVENT_MERGES) || loop->decision.triangle_hook ||
                            loop->decision.level))
            return;
        end_superstep(loop);
    }
}

/* Collective: all that comes before the first superstep to run. Returns whether there is one. */
static bool begin(struct loop *loop) {
    struct run_state *run = loop->run;
    bool resumed = checkpoints_resume(loop->checkpoints, run, loop->fault);
    start_workers(loop);
    if (loop->fault->status || run->finished)
        return false;
    if (resumed) {
        summarize(loop, false, 0, 0);
        deliver(loop);
        return true;
    }
    aggregators_reset(loop->program, run->progress.totals);
    loop->decision = master_run(loop->master, loop->program->declared->start,
                                (struct outlook){.next_priority = BSP_INFINITE});
    if (loop->program->declared->start)
        loop->decision = master_agree(loop->master);
    bool going = !loop->decision.stopped && !loop->decision.failed;
    if (going && loop->decision.triangle_hook)
        find_triangles(loop);
    run->progress.superstep = 0;
    if (going && loop->decision.triangle_hook)
        deliver(loop);
    return going;
}

bool supersteps_run(struct run_state *run, const struct engine_options *options, double began,
                    struct console *console, struct outcome *outcome, struct fault *fault) {
    const struct instance_settings *settings = &run->instance.settings;
    struct loop loop = {
        options,
        &options->program,
        run,
        settings->network,
        console,
        fault,
        diagnostics_new(options->program.name, run->changed.load->names, console, settings->threads),
        checkpoints_new(&options->checkpoint, console),
        .stats.counted_until = began};
    loop.master = master_new(&run->instance, &run->progress, &run->lists, loop.diagnostics);
    crash_blame(
        (struct suspect){loop.program->name, NULL, &run->progress.superstep, run->changed.load->names});
    for (loop.going = begin(&loop); loop.going;) {
        team_hold(run->instance.team, run_on_one_graph, &loop);
        if (loop.going) {
            loop.going = change_graph(&loop);
            if (loop.going && loop.decision.triangle_hook && !loop.decision.stopped)
                find_triangles(&loop);
            end_superstep(&loop);
        }
    }
    bool done = diagnostics_agree(loop.diagnostics, loop.network->ranks, fault) && finish(&loop) &&
                result_lists_finish(&run->lists, loop.program, loop.network->ranks, outcome, fault);
    crash_stop_blaming();
    superstep_stats_add(&loop.stats, &loop.network->traffic, STEP_SILENT); /* the rows add up to the run */
    outcome->compute_seconds = clock_now() - began;
    if (done) {
        superstep_stats_report(&loop.stats, outcome, loop.network->ranks);
        checkpoints_report(loop.checkpoints, outcome);
    }
    superstep_stats_free(&loop.stats);
    workers_free(loop.workers);
    master_free(loop.master);
    checkpoints_free(loop.checkpoints);
    diagnostics_free(loop.diagnostics);
    return done;
}
