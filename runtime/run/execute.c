#include "run/execute.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/peak.h"
#include "output/output.h"
#include "output/report.h"
#include "run/opened_program.h"
#include "run/saving.h"
#include "steps/contract.h"
#include "steps/keep.h"
#include "steps/made_columns.h"

struct executing {
    const struct execution *asked;
    const struct job *job;
    const struct ranks *ranks;
    struct console *console;
    struct fault *fault;
    struct chain chain;
    struct columns own_rows;
    char *top; /* the name of the last program's first column, while that is there */
    struct finished_run run;
};

static bool is_last(const struct executing *e, const struct step *step) {
    return step == &e->job->steps[e->job->step_count - 1];
}

/* Collective. A vertex that earlier steps have taken away is simply not traced. */
static bool find_traced(const struct executing *e, struct traced *traced) {
    *traced = (struct traced){e->asked->traced, 0};
    if (!traced->name || load_find_vertex(e->chain.load, traced->name, &traced->id))
        return true;
    traced->name = NULL;
    return e->chain.load != e->chain.dataset ||
           fault_set(e->fault, STATUS_BAD_INPUT,
                     "--trace: expected a vertex that the dataset has, but found \"%s\"", e->asked->traced);
}

/* Collective. */
static void take_changed_graph(struct executing *e, const struct step *step, const struct program *program,
                               struct graph *graph) {
    if (e->chain.load->graph.out.weights && !graph->out.weights &&
        (!is_last(e, step) || e->job->edges_output))
        console_warn(e->console,
                     "%s has changed the graph in a view without weights, so every edge now weighs 1",
                     program->name);
    chain_take_graph(&e->chain, graph);
    memory_free(graph);
}

/* Collective. Cells that nothing will read are not made. */
static bool take_columns(struct executing *e, const struct step *step, const struct program *program,
                         const struct rows *rows) {
    struct load *load = e->chain.load;
    bool own = program->declared->row_size;
    struct columns *vertices = &load->columns[OF_VERTICES], *to = own ? &e->own_rows : vertices;
    size_t first = columns_count(to);
    if (!made_columns_add(step, e->job->file, program->declared, vertices, to, e->fault))
        return false;
    if (!is_last(e, step) || job_has_table(e->job) || (!e->console->quiet && !own))
        made_columns_fill(to, program, rows, load);
    memory_free(e->top);
    e->top = first < columns_count(to) ? memory_format("%s", columns_at(to, first)->name) : NULL;
    e->run.columns = own ? to : NULL;
    e->run.rows = rows->count;
    return true;
}

static void warn_of_merged_cells(const struct executing *e, const struct program *program) {
    const struct load *dataset = e->chain.dataset;
    if (dataset->graph.counts.repeats && dataset->repeat_rule != REPEATS_KEEP &&
        program_reads_edge_columns(program) && !view_is_simple(program->declared->view))
        console_warn(e->console,
                     "%s reads a column of the edges, but of a repeated edge's values only the %s is left; "
                     "\"repeats\": \"keep\" in the dataset keeps them all",
                     program->name, dataset->repeat_rule == REPEATS_SUM ? "sum" : "least");
}

/* Collective. */
static bool run_opened(struct executing *e, const struct step *step, struct opened_program *p,
                       struct finished_step *done) {
    struct engine_options options = {program_to_run(p), e->run.layout,
                                     .max_supersteps = e->job->max_supersteps};
    const struct load *load = e->chain.load;
    if (!params_find_vertices(&p->params, &p->plugin, e->job, step, load, e->fault) ||
        !inputs_check_values(&p->params.inputs, load, e->job->file, e->fault) ||
        !find_traced(e, &options.traced) || !load_suits(load, &options.program, e->fault) ||
        !saving_begin_step(e->asked->saving, step, &options.checkpoint, e->fault))
        return false;
    warn_of_merged_cells(e, &options.program);
    options.checkpoint.parameters = p->params.text.data;
    bool good = e->asked->execute(&done->outcome, &options, load, e->ranks, e->console, e->fault);
    console_clear(e->console);
    if (!good)
        return false;
    if (is_last(e, step)) {
        peak_end_phase(PHASE_COMPUTE);
        e->run.computed = clock_now();
    }
    done->result = report_result(&options.program, &done->outcome, load->names, e->ranks);
    if (done->outcome.changed)
        take_changed_graph(e, step, &options.program, done->outcome.changed);
    good =
        (e->chain.load->graph.counts.vertices || is_last(e, step) ||
         fault_set(e->fault, STATUS_BAD_INPUT,
                   "%s: it has removed every vertex, and leaves nothing for the next step", e->job->file)) &&
        take_columns(e, step, &options.program, &done->outcome.rows);
    rows_free(&done->outcome.rows);
    e->run.last_program = done;
    return good;
}

/* Collective. */
static bool run_program(struct executing *e, const struct step *step, struct finished_step *done) {
    struct opened_program p;
    bool good =
        program_open(
            &p, &(struct program_request){e->job, step, e->asked->plan->released, e->chain.load->columns},
            e->ranks, e->console, e->fault) &&
        run_opened(e, step, &p, done);
    done->name = memory_format("%s", p.plugin.name);
    program_close(&p);
    return good;
}

/* Collective. */
static bool change_graph(struct executing *e, const struct step *step, struct finished_step *done) {
    done->name = memory_format("%s", step_keys[step->kind]);
    done->result = json_object();
    console_progress(e->console, "step %zu: %s", step->number, done->name);
    if (step->kind == STEP_CONTRACT) {
        memory_free(e->top);
        e->top = NULL;
    }
    bool good = step->kind == STEP_CONTRACT
                    ? contract_run(step, e->job->file, &e->chain, e->console, e->fault)
                    : keep_run(step, e->job, &e->chain, e->fault);
    console_clear(e->console);
    if (is_last(e, step))
        peak_end_phase(PHASE_COMPUTE);
    e->run.computed = clock_now();
    return good;
}

/* Collective. The last program's time ends with its answer: making a table of that is writing. */
static bool run_step(struct executing *e, const struct step *step, struct finished_step *done) {
    double began = clock_now();
    if (!(step->kind == STEP_PROGRAM ? run_program : change_graph)(e, step, done))
        return step_blame(step, e->job->file, e->fault);
    done->seconds = step->kind == STEP_PROGRAM && is_last(e, step)
                        ? done->outcome.compute_seconds
                        : clock_now() - began - done->outcome.routing_seconds;
    done->vertices = e->chain.load->graph.counts.vertices;
    done->edges = e->chain.load->graph.counts.edges;
    e->run.compute_seconds += done->seconds;
    return true;
}

/* Collective. */
static bool write_outputs(struct executing *e) {
    struct finished_run *run = &e->run;
    run->load = e->chain.load;
    if (!run->columns) {
        run->columns = &run->load->columns[OF_VERTICES];
        run->rows = run->load->graph.owned;
    }
    run->top = e->top ? columns_named(run->columns, e->top) : NULL;
    return output_write(run, !e->console->quiet, e->ranks, e->fault);
}

bool execute_job(const struct execution *execution, struct console *console, struct fault *fault) {
    const struct job *job = &execution->plan->job;
    struct finished_step *steps = NEW_ZEROED(struct finished_step, job->step_count);
    struct executing e = {execution,
                          job,
                          execution->dataset->graph.ranks,
                          console,
                          fault,
                          .run = {job, execution->dataset, .steps = steps, .layout = job->layout,
                                  .started = execution->started}};
    e.run.layout.threads = execution->threads;
    chain_open(&e.chain, execution->dataset, execution->shared);
    bool good = true;
    for (size_t i = 0; i < job->step_count && good; i++)
        good = run_step(&e, &job->steps[i], &steps[i]);
    good = good && write_outputs(&e);
    for (size_t i = 0; i < job->step_count; i++) {
        memory_free(steps[i].name);
        json_decref(steps[i].result);
        outcome_free(&steps[i].outcome);
    }
    memory_free(steps);
    memory_free(e.top);
    columns_free(&e.own_rows);
    chain_close(&e.chain);
    return good;
}
