#include "run/run.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/peak.h"
#include "engine/master.h"
#include "output/output.h"
#include "partition/choose.h"
#include "plugin/params.h"
#include "plugin/places.h"
#include "program/crash.h"
#include "read/listing.h"
#include "read/pipes.h"
#include "run/cores.h"
#include "run/loader.h"

enum { SUBFOLDER_BYTES = 32 };

struct planned_job {
    struct job job;
    char *released; /* the program as an earlier release had it, if that wrote the checkpoint; else NULL */
    char *load_identity;
    struct checkpoint_owner owner;
    bool weights; /* this job, or one that will share its load, uses them */
};

struct running {
    const struct run_request *request;
    const struct ranks *ranks;
    struct console *console;
    struct fault *fault;
    struct planned_job *jobs; /* one for each file */
    struct load load;
    const char *loaded; /* the identity of that load */
};

struct opened_program {
    struct plugin plugin;
    struct params params;
};

/* The engine writes through the plugin's pointers, which may lead to a constant or nowhere. */
static bool fill_params(struct opened_program *p, const struct job *job, struct fault *fault) {
    crash_blame((struct suspect){p->plugin.name, .moment = "while its parameters were filled in"});
    bool good = params_fill(&p->params, &p->plugin, job, fault);
    crash_stop_blaming();
    return good;
}

/* Collective. Close it even if this fails. */
static bool program_open(struct opened_program *p, const struct planned_job *planned, const struct running *r,
                         struct console *console) {
    const struct job *job = &planned->job;
    *p = (struct opened_program){0};
    if (plugin_open(&p->plugin, planned->released ? planned->released : job->program, r->fault) &&
        fill_params(p, job, r->fault) && master_setup(p->plugin.name, &p->plugin.program, console, r->fault))
        plugin_check(&p->plugin, r->fault);
    return ranks_agree(r->ranks, r->fault) && plugin_check_ranks_agree(&p->plugin, r->ranks, r->fault);
}

static void program_close(struct opened_program *p) {
    params_free(&p->params, &p->plugin);
    plugin_close(&p->plugin);
}

static void name_subfolder(char *name, size_t size, size_t place) {
    snprintf(name, size, "job-%zu", place + 1);
}

/* Collective. */
static bool wrote_checkpoint(const struct opened_program *p, const struct planned_job *planned,
                             const struct running *r) {
    struct program program = plugin_program(&p->plugin);
    char name[SUBFOLDER_BYTES];
    name_subfolder(name, sizeof name, (size_t)(planned - r->jobs));
    char *subfolder = memory_format("%s/%s", planned->job.checkpoint, name);
    bool wrote = checkpoints_are_of(&program, planned->job.checkpoint, r->ranks) ||
                 checkpoints_are_of(&program, subfolder, r->ranks);
    memory_free(subfolder);
    return wrote;
}

/* Collective: where an earlier release's program wrote the job's checkpoint, that one takes the open one's
 * place. It lacks the newer parameters, so it may well refuse the job; then it wrote no checkpoint of it. */
static bool prefer_released(struct opened_program *p, struct planned_job *planned, const struct running *r) {
    struct buffer paths = planned->job.checkpoint ? places_of_released(p->plugin.path) : (struct buffer){0};
    int64_t count = ranks_reduce(r->ranks, REDUCE_MIN, (int64_t)BUFFER_COUNT(&paths, char *));
    for (int64_t i = 0; i < count && paths.data && !planned->released; i++) {
        struct running trial = *r;
        struct opened_program old;
        trial.fault = &(struct fault){0};
        planned->released = BUFFER_ITEMS(&paths, char *)[i];
        bool wrote =
            program_open(&old, planned, &trial, &(struct console){0}) && wrote_checkpoint(&old, planned, r);
        planned->released = wrote ? memory_format("%s", planned->released) : NULL;
        program_close(&old);
    }
    buffer_free_blocks(&paths);
    if (!planned->released)
        return true;
    program_close(p);
    return program_open(p, planned, r, &(struct console){0});
}

static bool dataset_is_there(const struct job *job, const struct running *r) {
    if (pipes_are_among(&job->dataset, r->ranks))
        return true;
    struct buffer paths;
    bool there = listing_make(&paths, &(bool){0}, &job->dataset, r->ranks, r->fault);
    buffer_free_blocks(&paths);
    return there;
}

static bool plan_job(struct planned_job *planned, const char *file, const struct running *r) {
    struct job *job = &planned->job;
    if (!job_read(job, file, r->request->settings, r->ranks, r->fault) ||
        !partition_is_possible(&job->layout, r->ranks, r->fault))
        return false;
    struct opened_program program;
    bool good =
        program_open(&program, planned, r, &(struct console){0}) && prefer_released(&program, planned, r) &&
        output_check(&(struct output_paths){job->output, job->report},
                     &(struct output_inputs){file, program.plugin.path, &job->dataset}, r->ranks, r->fault) &&
        (!r->request->check_only || dataset_is_there(job, r));
    if (good) {
        struct program described = plugin_program(&program.plugin);
        program_describe(&described, &planned->owner.description);
        buffer_print(&planned->owner.parameters, "%s", program.params.text.data);
        plugin_warn(&program.plugin, r->console);
    }
    planned->weights = view_is_weighted(program.plugin.program.view);
    program_close(&program);
    char *dataset = good ? dataset_spec_identity(&job->dataset) : NULL;
    if (good)
        planned->load_identity = memory_format("%d %d %d %s", job->layout.partitions, job->layout.partitioner,
                                               job->layout.ranks_per_node, dataset);
    memory_free(dataset);
    return good;
}

/* The ranks agree, since a path may lead elsewhere on another machine. */
static bool same_load(const struct running *r, const char *one, const char *other) {
    return ranks_reduce(r->ranks, REDUCE_MIN, one && strcmp(one, other) == 0);
}

static bool load_for(struct running *r, struct planned_job *planned) {
    if (same_load(r, r->loaded, planned->load_identity)) {
        r->load.read_seconds = r->load.partition_seconds = r->load.build_seconds = 0;
        return true;
    }
    load_free(&r->load);
    r->loaded = planned->load_identity;
    return load_graph(
        &r->load,
        &(struct load_request){&planned->job.dataset, &planned->job.layout, planned->weights, false},
        r->ranks, r->console, r->fault);
}

static bool find_traced(const struct running *r, bsp_id *id) {
    const char *traced = r->request->traced;
    return !traced || load_find_vertex(&r->load, traced, id) ||
           fault_set(r->fault, STATUS_BAD_INPUT,
                     "--trace: expected a vertex that the dataset has, but found \"%s\"", traced);
}

/* Collective: a struct checkpoint_owner for each later job that uses the folder too. */
static struct buffer later_sharers(const struct running *r, size_t place,
                                   const struct checkpoint_folder *folder) {
    struct buffer owners = {0};
    for (size_t later = place + 1; folder->path && later < r->request->file_count; later++)
        if (r->jobs[later].job.checkpoint && checkpoint_folder_is_at(folder, r->jobs[later].job.checkpoint))
            BUFFER_PUSH(&owners, struct checkpoint_owner, r->jobs[later].owner);
    return owners;
}

static bool execute(struct running *r, size_t place, struct opened_program *program,
                    struct checkpoint_folder *folder, struct finished_run *run) {
    const struct job *job = &r->jobs[place].job;
    const struct plugin *plugin = &program->plugin;
    if (!params_find_vertices(&program->params, plugin, job, &r->load, r->fault))
        return false;
    struct buffer later = later_sharers(r, place, folder);
    char subfolder[SUBFOLDER_BYTES];
    name_subfolder(subfolder, sizeof subfolder, place);
    struct engine_options options = {plugin_program(plugin),
                                     run->layout,
                                     job->max_supersteps,
                                     {job->checkpoint ? folder : NULL, job->every_supersteps,
                                      job->every_seconds, program->params.text.data,
                                      BUFFER_ITEMS(&later, struct checkpoint_owner),
                                      BUFFER_COUNT(&later, struct checkpoint_owner), subfolder},
                                     {r->request->traced, 0}};
    struct outcome outcome = {0};
    run->name = plugin->name;
    run->program = &plugin->program;
    run->outcome = &outcome;
    bool good = find_traced(r, &options.traced.id) && load_suits(&r->load, &options.program, r->fault) &&
                r->request->execute(&outcome, &options, &r->load, r->ranks, r->console, r->fault);
    console_clear(r->console);
    peak_end_phase(PHASE_COMPUTE);
    good = good && output_write(run, &(struct output_paths){job->output, job->report}, !r->console->quiet,
                                r->ranks, r->fault);
    run->outcome = NULL;
    outcome_free(&outcome);
    buffer_free(&later);
    return good;
}

static bool run_job(struct running *r, size_t place) {
    struct planned_job *planned = &r->jobs[place];
    const struct job *job = &planned->job;
    struct finished_run run = {.job = job, .load = &r->load, .layout = job->layout, .started = clock_now()};
    run.layout.threads = cores_use(r->request->serial ? 1 : job->layout.threads, r->ranks, r->console);
    struct opened_program program;
    struct checkpoint_folder folder = {0};
    bool good = program_open(&program, planned, r, r->console) &&
                (!job->checkpoint || r->request->serial ||
                 checkpoint_folder_open(&folder, job->checkpoint, r->ranks, r->fault)) &&
                load_for(r, planned) && execute(r, place, &program, &folder, &run);
    checkpoint_folder_close(&folder, good);
    program_close(&program);
    return good;
}

bool run_jobs(const struct run_request *request, const struct ranks *ranks, struct console *console,
              struct fault *fault) {
    struct running r = {request, ranks, console, .fault = fault};
    size_t count = request->file_count;
    struct planned_job *planned = r.jobs = NEW_ZEROED(struct planned_job, count);
    bool good = true;
    for (size_t i = 0; i < count && good; i++)
        good = plan_job(&planned[i], request->files[i], &r);
    for (size_t i = count - 1; i > 0 && good; i--)
        if (same_load(&r, planned[i - 1].load_identity, planned[i].load_identity))
            planned[i - 1].weights |= planned[i].weights;
    for (size_t i = 0; i < count && good; i++) {
        if (!request->check_only)
            good = run_job(&r, i);
        else if (console->speaks && !console->quiet)
            printf("%s: the job is in order\n", request->files[i]);
    }
    load_free(&r.load);
    for (size_t i = 0; i < count; i++) {
        job_free(&planned[i].job);
        memory_free(planned[i].released);
        memory_free(planned[i].load_identity);
        buffer_free(&planned[i].owner.description);
        buffer_free(&planned[i].owner.parameters);
    }
    memory_free(planned);
    return good;
}
