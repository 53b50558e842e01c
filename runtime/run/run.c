#include "run/run.h"

#include "base/clock.h"
#include "base/memory.h"
#include "output/output.h"
#include "output/paths.h"
#include "partition/choose.h"
#include "read/listing.h"
#include "read/pipes.h"
#include "run/cores.h"
#include "run/loader.h"
#include "run/python.h"
#include "run/saving.h"

#include <unistd.h>

struct running {
    const struct run_request *request;
    const struct ranks *ranks;
    struct console *console;
    struct fault *fault;
    struct plan *plans, *end; /* one for each job */
    struct load load;
};

/* Collective: whether the dataset's headers can be read now, and are those that the job will find. */
static bool can_look_ahead(const struct running *r, const struct plan *plan) {
    const struct dataset_spec *dataset = &plan->job.dataset;
    bool awaited = false;
    for (size_t place = 0; dataset_path_at(dataset, place) && plan > r->plans && !r->request->check_only;
         place++) {
        const char *path = dataset_path_at(dataset, place);
        awaited |= access(path, F_OK) != 0;
        for (const struct plan *earlier = r->plans; earlier < plan; earlier++)
            awaited |= (earlier->job.output.path && path_same(earlier->job.output.path, path)) ||
                       (earlier->job.edges_output && path_same(earlier->job.edges_output, path));
    }
    return !ranks_reduce(r->ranks, REDUCE_MAX, awaited) && !pipes_are_among(dataset, r->ranks);
}

/* Collective: with the columns that any dataset has, or with this one's headers. */
static bool check_ahead(const struct running *r, struct plan *plan, bool with_headers) {
    struct columns columns[TABLE_KINDS];
    if (!with_headers)
        load_expect_columns(columns);
    bool good = (!with_headers || load_name_columns(columns, &plan->job.dataset, r->ranks, r->fault)) &&
                plan_check(plan, columns, r->ranks, r->console, r->fault);
    columns_free(&columns[OF_VERTICES]);
    columns_free(&columns[OF_EDGES]);
    return good;
}

/* Collective. */
static bool dataset_is_there(const struct running *r, const struct job *job) {
    if (pipes_are_among(&job->dataset, r->ranks))
        return true;
    struct listing listing;
    bool there = listing_make(&listing, &job->dataset, r->ranks, r->fault);
    listing_free(&listing);
    return there;
}

/* Collective. */
static bool make_plan(const struct running *r, struct plan *plan) {
    const struct run_request *request = r->request;
    size_t place = (size_t)(plan - r->plans);
    struct job *job = &plan->job;
    if (request->job)
        SWAP(*job, *request->job);
    else if (!job_read(job, request->files[place], request->settings, r->ranks, r->fault))
        return false;
    if (!partition_is_possible(&job->layout, r->ranks, r->fault))
        return false;
    plan_begin(plan, place, r->ranks);
    struct output_paths paths = output_paths_of(job);
    return check_ahead(r, plan, false) &&
           (!plan->uses_columns || !can_look_ahead(r, plan) || check_ahead(r, plan, true)) &&
           output_check(&paths,
                        &(struct output_inputs){request->job ? NULL : job->file, &job->dataset,
                                                &plan->plugins, &plan->files},
                        r->ranks, r->fault) &&
           (!request->check_only || dataset_is_there(r, job));
}

/* Collective, since a path may lead elsewhere on another machine: the first later job that needs another
 * load. */
static struct plan *end_of_sharers(const struct running *r, struct plan *first) {
    struct plan *end = first + 1;
    while (end < r->end &&
           ranks_reduce(r->ranks, REDUCE_MIN, strcmp(first->load_identity, end->load_identity) == 0))
        end++;
    return end;
}

/* Collective: those of the jobs that use the load's columns. */
static bool check_again(struct running *r, struct plan *first, const struct plan *end) {
    for (struct plan *plan = first; plan < end; plan++)
        if (plan->uses_columns && !plan_check(plan, r->load.columns, r->ranks, r->console, r->fault))
            return false;
    return true;
}

/* Collective: with the weights and columns that any of the jobs wants. Their kinds are known only afterwards.
 */
static bool load_for(struct running *r, struct plan *first, const struct plan *end) {
    struct load *load = &r->load;
    bool uses_columns = false, weights = false;
    for (const struct plan *plan = first; plan < end; plan++)
        uses_columns |= plan->uses_columns;
    if (!uses_columns)
        load_expect_columns(load->columns);
    else if (!load_name_columns(load->columns, &first->job.dataset, r->ranks, r->fault) ||
             !check_again(r, first, end))
        return false;
    for (const struct plan *plan = first; plan < end; plan++)
        weights |= plan_wants_weights(plan, &load->columns[OF_EDGES]);
    load->columns[OF_VERTICES].unread = load->columns[OF_EDGES].unread = false;
    return load_graph(load, &(struct load_request){&first->job.dataset, &first->job.layout, weights, false},
                      r->ranks, r->console, r->fault) &&
           check_again(r, first, end);
}

/* Collective. The jobs from `first` to `end` share a load, and the first of them pays for it. */
static bool run_job(struct running *r, struct plan *plan, const struct plan *first, const struct plan *end) {
    const struct job *job = &plan->job;
    const struct run_request *request = r->request;
    struct saving saving = {0};
    struct execution execution = {
        plan, &saving, &r->load, plan + 1 < end, request->execute, request->traced, .started = clock_now()};
    execution.threads = cores_use(request->serial ? 1 : job->layout.threads, r->ranks, r->console);
    r->load.read_seconds = r->load.partition_seconds = r->load.build_seconds = 0;
    bool good =
        (!job->checkpoint || request->serial || saving_open(&saving, plan, r->end, r->ranks, r->fault)) &&
        (plan > first || load_for(r, plan, end)) &&
        (!job->edges_output || load_has_sound_weights(&r->load, r->fault)) &&
        execute_job(&execution, r->console, r->fault);
    saving_close(&saving, good);
    return good;
}

/* Collective. */
static bool run_all(struct running *r) {
    bool good = true;
    for (struct plan *first = r->plans, *end; first < r->end && good; first = end) {
        end = end_of_sharers(r, first);
        for (struct plan *plan = first; plan < end && good; plan++)
            good = run_job(r, plan, first, end);
        load_free(&r->load);
    }
    return good;
}

bool run_jobs(const struct run_request *request, const struct ranks *ranks, struct console *console,
              struct fault *fault) {
    size_t count = request->job ? 1 : request->file_count;
    struct plan *plans = NEW_ZEROED(struct plan, count);
    struct running r = {request, ranks, console, fault, plans, .end = plans + count};
    bool good = true;
    for (size_t i = 0; i < count && good; i++)
        good = make_plan(&r, &plans[i]);
    good = good && (request->check_only || run_all(&r));
    for (size_t i = 0; i < count; i++) {
        if (good && request->check_only && console->for_python)
            good = python_survey(&plans[i], ranks, console, fault);
        else if (good && request->check_only && console->speaks && !console->quiet)
            printf("%s: the job is in order\n", plans[i].job.file);
        plan_free(&plans[i]);
    }
    memory_free(plans);
    return good;
}
