#include "engine/master.h"

#include "base/memory.h"
#include "engine/compute/caller.h"
#include "engine/global_reduce.h"
#include "program/crash.h"

struct master {
    struct caller caller;
    const struct instance *instance; /* NULL in `setup` */
    struct progress *progress;
    struct master_decision decision;
    uint64_t wakings;    /* a hash of the hook's calls that wake vertices, in any order */
    struct buffer woken; /* the ids that it has given to bsp_wake */
};

bool master_setup(const char *name, bsp_program *declared, const struct console *console,
                  struct fault *fault) {
    if (!declared->setup)
        return true;
    struct master master = {
        .caller = {.batch.superstep = -1, .diagnostics = diagnostics_new(name, NULL, console, 1)}};
    bsp_number totals[BSP_MAX_DECLARED] = {0};
    crash_blame((struct suspect){name, .moment = "in `setup`"});
    declared->setup(
        &(bsp_master){&master.caller.batch, NO_VERTEX, declared, .totals = totals, .superstep = -1});
    crash_stop_blaming();
    diagnostics_get_fault(master.caller.diagnostics, fault);
    diagnostics_free(master.caller.diagnostics);
    return !fault->status;
}

struct master *master_new(const struct instance *instance, struct progress *progress,
                          struct result_lists *lists, struct diagnostics *diagnostics) {
    struct master *master = NEW(struct master, 1);
    *master = (struct master){{.diagnostics = diagnostics,
                               .program = instance->settings.program,
                               .lists = instance->graph->ranks->rank == 0 ? lists : NULL},
                              instance,
                              .progress = progress};
    return master;
}

void master_free(struct master *master) {
    buffer_free(&master->woken);
    memory_free(master);
}

void master_blame_discord(struct master *master) {
    bsp_say_(&master->caller.batch, NO_VERTEX, BSP_FAIL_, "%s",
             master->instance->settings.program->declared->pure_master
                 ? "the master's decisions differ between ranks, though the program has `pure_master`; they "
                   "must not depend on a clock, a file or anything else that ranks do not share"
                 : "the master's calls that wake or enumerate vertices, find triangles or contract the graph "
                   "differ between ranks; they must not depend on a clock, a file or anything else that "
                   "ranks do not share");
}

/* Collective, once the ranks are known to have woken the same ids. */
static void check_woken(struct master *master) {
    const struct graph *graph = master->instance->graph;
    const bsp_id *ids = BUFFER_ITEMS(&master->woken, bsp_id);
    size_t count = BUFFER_COUNT(&master->woken, bsp_id);
    int *owners = rank_finder_find_all(graph_rank_finder(graph),
                                       &master->instance->settings.network->transfer, ids, count);
    for (size_t i = 0; i < count; i++)
        if (owners[i] == graph->ranks->rank && graph_own_slot(graph, ids[i]) == ID_ABSENT)
            diagnostics_no_such_vertex(master->caller.diagnostics, master->progress->superstep,
                                       "ended with bsp_wake on", ids[i]);
    memory_free(owners);
}

/* A hook may look at a clock or a file, and so act on one rank alone. Stopping and failing can then hold for
 * all, but the ranks would wait for each other in different places if they woke different vertices. */
struct master_decision master_agree(struct master *master) {
    const struct instance_settings *settings = &master->instance->settings;
    struct master_decision *decision = &master->decision;
    bool pure = settings->program->declared->pure_master;
    unsigned events =
        global_confer((decision->stopped ? EVENT_STOP : 0) | (decision->failed ? EVENT_FAULT : 0),
                      master_take_decisions(master), settings->program, settings->network);
    decision->stopped = events & EVENT_STOP;
    decision->failed = events & EVENT_FAULT;
    if (events & EVENT_DISCORD && !decision->failed && (pure || !decision->stopped)) {
        decision->failed = true;
        master_blame_discord(master);
    }
    if (events & EVENT_DISCORD) { /* a rank that has stopped may not have come to these collective calls */
        decision->enumerates = false;
        decision->level = SAME_LEVEL;
    }
    if (master->woken.size && !decision->stopped && !decision->failed)
        check_woken(master);
    return *decision;
}

uint64_t master_take_decisions(struct master *master) {
    uint64_t decisions = master->wakings;
    master->wakings = 0;
    return decisions;
}

struct master_decision master_run(struct master *master, void (*hook)(bsp_master *), struct outlook outlook) {
    if (!hook)
        return (struct master_decision){0};
    struct progress *progress = master->progress;
    master->decision = (struct master_decision){0};
    master->wakings = master->woken.size = 0;
    master->caller.batch.superstep = progress->superstep;
    hook(&(bsp_master){&master->caller.batch, NO_VERTEX, NULL, &master->instance->view.whole,
                       progress->totals, progress->superstep, progress->phase,
                       progress->superstep - progress->phase_start, outlook.quiet, outlook.idle,
                       outlook.next_priority});
    master->decision.failed = diagnostics_have_fault(master->caller.diagnostics);
    master->decision.woke_some = master->woken.size;
    master->wakings += master->decision.stopped && master->instance->settings.program->declared->pure_master;
    return master->decision;
}

/* NULL in `setup`, where the call is a mistake. */
static struct master *master_of(bsp_master *m, const char *call) {
    struct master *master = (struct master *)m->batch_;
    if (master->instance)
        return master;
    bsp_fail(m, "%s: `setup` runs before there is a graph; call it in `start` or `master`", call);
    return NULL;
}

void bsp_begin_phase(bsp_master *m, int64_t phase) {
    struct master *master = master_of(m, "bsp_begin_phase");
    if (!master)
        return;
    master->progress->phase = phase;
    master->progress->phase_start = master->progress->superstep + 1;
    master->decision.woke = true;
    master->wakings += (uint64_t)bsp_shuffle(1, phase);
    schedule_wake_all(master->instance->schedule);
}

void bsp_wake(bsp_master *m, bsp_id id) {
    struct master *master = master_of(m, "bsp_wake");
    if (!master)
        return;
    const struct graph *graph = master->instance->graph;
    master->decision.woke = true;
    master->wakings += (uint64_t)bsp_shuffle(2, id);
    BUFFER_PUSH(&master->woken, bsp_id, id);
    slot_t slot = graph_own_slot(graph, id);
    if (slot != ID_ABSENT)
        schedule_wake(master->instance->schedule, slot);
}

void bsp_wake_deferred(bsp_master *m, int64_t priority) {
    struct master *master = master_of(m, "bsp_wake_deferred");
    if (!master)
        return;
    master->progress->priority =
        master->decision.woke_deferred ? GREATER(priority, master->progress->priority) : priority;
    master->decision.woke_deferred = true;
    master->wakings += (uint64_t)bsp_shuffle(3, priority);
}

void bsp_find_triangles(bsp_master *m, bsp_triangle_hook *hook) {
    struct master *master = master_of(m, "bsp_find_triangles");
    if (!master)
        return;
    unsigned view = master->instance->settings.program->declared->view;
    if (!hook || master->decision.triangle_hook)
        bsp_fail(m, "bsp_find_triangles: expected a hook, and at most one call between two supersteps");
    else if (!view_is_simple(view) || !view_reshapes(view) || view & BSP_ORIENTED || !(view & BSP_ANY_ORDER))
        bsp_fail(m, "bsp_find_triangles: the view must be simple and undirected, and have BSP_ANY_ORDER");
    master->decision.triangle_hook = hook;
    master->wakings += (uint64_t)bsp_shuffle(4, 0);
}

static struct master *change_level(bsp_master *m, const char *call, bool contracting, size_t offset) {
    struct master *master = master_of(m, call);
    if (!master)
        return NULL;
    if (m->superstep < 0 || master->decision.level)
        bsp_fail(m, "%s: it is for `master`, at most once between two supersteps", call);
    master->decision.level = contracting ? CONTRACT : EXPAND;
    master->decision.label_offset = offset;
    master->decision.woke = true;
    master->wakings += (uint64_t)bsp_shuffle(contracting ? 5 : 6, (int64_t)offset);
    return master;
}

static bool holds_a_word(const struct program *program, size_t offset) {
    return offset <= program->state_size && program->state_size - offset >= sizeof(int64_t);
}

void bsp_contract(bsp_master *m, size_t offset) {
    const struct master *master = change_level(m, "bsp_contract", true, offset);
    const struct program *program = master ? master->instance->settings.program : NULL;
    if (program && !holds_a_word(program, offset))
        bsp_fail(m, "bsp_contract: the label lies outside the state");
    else if (program && program->declared->view & (BSP_ORIENTED | BSP_RECIPROCITY))
        bsp_fail(m, "bsp_contract: an oriented view, or one with reciprocity, cannot be contracted");
}

void bsp_expand(bsp_master *m) {
    change_level(m, "bsp_expand", false, 0);
}

void bsp_enumerate(bsp_master *m, size_t offset) {
    struct master *master = master_of(m, "bsp_enumerate");
    if (!master)
        return;
    if (m->superstep < 0 || master->decision.enumerates)
        bsp_fail(m, "bsp_enumerate: it is for `master`, at most once between two supersteps");
    else if (!holds_a_word(master->instance->settings.program, offset))
        bsp_fail(m, "bsp_enumerate: the key lies outside the state");
    master->decision.enumerates = true;
    master->decision.key_offset = offset;
    master->wakings += (uint64_t)bsp_shuffle(7, (int64_t)offset);
}

void bsp_stop(bsp_master *m) {
    struct master *master = master_of(m, "bsp_stop");
    if (master)
        master->decision.stopped = true;
}
