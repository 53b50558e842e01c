#include "run/plan.h"

#include "base/memory.h"
#include "output/selection.h"
#include "run/loader.h"
#include "run/opened_program.h"
#include "steps/contract.h"
#include "steps/keep.h"
#include "steps/made_columns.h"

void plan_begin(struct plan *plan, size_t place, const struct ranks *ranks) {
    const struct job *job = &plan->job;
    snprintf(plan->subfolder, sizeof plan->subfolder, "job-%zu", place + 1);
    plan->owners = NEW_ZEROED(struct checkpoint_owner, job->step_count);
    plan->warned = NEW_ZEROED(bool, job->step_count);
    char *dataset = dataset_spec_identity(&job->dataset);
    plan->load_identity = memory_format("%d %d %d %s", job->layout.partitions, job->layout.partitioner,
                                        job->layout.ranks_per_node, dataset);
    memory_free(dataset);
    struct columns columns[TABLE_KINDS];
    load_expect_columns(columns);
    if (job->checkpoint && !job_has_steps(job))
        plan->released = program_find_released(&(struct program_request){job, job->steps, NULL, columns},
                                               plan->subfolder, ranks);
    columns_free(&columns[OF_VERTICES]);
    columns_free(&columns[OF_EDGES]);
}

/* The steps work on lists of their own, which share the dataset's columns. */
struct checking {
    struct plan *plan;
    const struct ranks *ranks;
    struct console *console;
    struct fault *fault;
    struct columns tables[TABLE_KINDS];
    size_t shared[TABLE_KINDS]; /* how many of each are the dataset's */
    struct columns own_rows;
    bool has_own_rows;
};

static void leave_table(struct checking *c, enum table_kind table) {
    c->plan->uses_columns |= c->tables[table].consulted;
    columns_truncate(&c->tables[table], c->shared[table]);
    columns_forget(&c->tables[table]);
    c->shared[table] = 0;
}

static void note_program(struct plan *plan, const struct step *step, const struct opened_program *p) {
    struct program program = plugin_program(&p->plugin);
    struct checkpoint_owner *owner = &plan->owners[step - plan->job.steps];
    owner->description.size = owner->parameters.size = 0;
    program_describe(&program, &owner->description);
    buffer_print(&owner->parameters, "%s", p->params.text.data);
    BUFFER_PUSH(&plan->plugins, char *, memory_format("%s", p->plugin.path));
    for (size_t i = 0; i < BUFFER_COUNT(&p->params.paths, char *); i++)
        BUFFER_PUSH(&plan->files, char *, memory_format("%s", BUFFER_ITEMS(&p->params.paths, char *)[i]));
    plan->weights |= view_is_weighted(program.declared->view);
}

static bool check_program(struct checking *c, const struct step *step) {
    const struct job *job = &c->plan->job;
    struct opened_program p;
    struct columns *vertices = &c->tables[OF_VERTICES];
    if (program_open(&p, &(struct program_request){job, step, c->plan->released, c->tables}, c->ranks,
                     &(struct console){0}, c->fault)) {
        note_program(c->plan, step, &p);
        bool *warned = &c->plan->warned[step - job->steps];
        if (p.plugin.settled && !*warned)
            plugin_warn(&p.plugin, c->console);
        *warned |= p.plugin.settled;
        c->has_own_rows = p.plugin.program.row_size;
        if (c->has_own_rows && step != &job->steps[job->step_count - 1])
            fault_record(c->fault, STATUS_BAD_INPUT,
                         "%s: its table is rows of its own, and no columns of the vertices, so it must be "
                         "the last step",
                         job->file);
        else if (!p.plugin.settled)
            vertices->unread = vertices->consulted = c->own_rows.unread = true; /* it may make any column */
        else
            made_columns_add(step, job->file, &p.plugin.program, vertices,
                             c->has_own_rows ? &c->own_rows : vertices, c->fault);
    }
    program_close(&p);
    return !c->fault->status;
}

static bool check_step(struct checking *c, const struct step *step) {
    const char *file = c->plan->job.file;
    struct columns after = {0};
    if (step->kind == STEP_PROGRAM)
        return check_program(c, step);
    if (step->kind != STEP_CONTRACT)
        return keep_check(step, file, &c->tables[OF_VERTICES], c->ranks, c->fault);
    if (!contract_check(step, file, &c->tables[OF_VERTICES], &after, c->ranks, c->fault))
        return false;
    leave_table(c, OF_VERTICES);
    c->tables[OF_VERTICES] = after;
    return true;
}

bool plan_check(struct plan *plan, struct columns *columns, const struct ranks *ranks,
                struct console *console, struct fault *fault) {
    const struct job *job = &plan->job;
    struct checking c = {plan, ranks, console, .fault = fault};
    for (enum table_kind table = 0; table < TABLE_KINDS; table++) {
        c.tables[table] = columns_borrow(&columns[table]);
        c.shared[table] = columns_count(&columns[table]);
    }
    buffer_free_blocks(&plan->plugins);
    buffer_free_blocks(&plan->files);
    plan->weights = job->edges_output;
    for (const struct step *step = job->steps; step < job->steps + job->step_count && !fault->status; step++)
        if (!check_step(&c, step))
            step_blame(step, job->file, fault);
    struct selection selection = {0};
    if (!fault->status)
        selection_make(&selection, job, c.has_own_rows ? &c.own_rows : &c.tables[OF_VERTICES], NULL, fault);
    selection_free(&selection);
    leave_table(&c, OF_VERTICES);
    leave_table(&c, OF_EDGES);
    columns_free(&c.own_rows);
    return !fault->status;
}

bool plan_wants_weights(const struct plan *plan, const struct columns *edges) {
    bool wanted = plan->weights;
    for (size_t place = 0; place < columns_count(edges); place++)
        wanted |= columns_at(edges, place)->wanted && columns_at(edges, place)->origin == FROM_WEIGHTS;
    return wanted;
}

void plan_free(struct plan *plan) {
    for (size_t i = 0; plan->owners && i < plan->job.step_count; i++) {
        buffer_free(&plan->owners[i].description);
        buffer_free(&plan->owners[i].parameters);
    }
    memory_free(plan->owners);
    memory_free(plan->warned);
    buffer_free_blocks(&plan->plugins);
    buffer_free_blocks(&plan->files);
    memory_free(plan->released);
    memory_free(plan->load_identity);
    job_free(&plan->job);
}
