#include "run/opened_program.h"

#include "base/memory.h"
#include "engine/master.h"
#include "engine/save/checkpoint.h"
#include "plugin/places.h"
#include "program/crash.h"

/* The engine writes through the plugin's pointers, which may lead to a constant or nowhere. */
static bool fill_params(struct opened_program *p, const struct program_request *request,
                        struct fault *fault) {
    crash_blame((struct suspect){p->plugin.name, .moment = "while its parameters were filled in"});
    bool good = params_fill(&p->params, &p->plugin, request->job, request->step, request->columns, fault);
    crash_stop_blaming();
    return good;
}

bool program_open(struct opened_program *p, const struct program_request *request, const struct ranks *ranks,
                  struct console *console, struct fault *fault) {
    *p = (struct opened_program){0};
    if (plugin_open(&p->plugin, request->released ? request->released : request->step->program, fault) &&
        fill_params(p, request, fault) && !p->params.inputs.undecided &&
        master_setup(p->plugin.name, &p->plugin.program, console, fault))
        plugin_settle(&p->plugin, fault);
    return ranks_agree(ranks, fault) &&
           (p->params.inputs.undecided || plugin_check_ranks_agree(&p->plugin, ranks, fault)) &&
           inputs_check_kinds(&p->params.inputs, request->columns, request->job->file, ranks, fault);
}

struct program program_to_run(const struct opened_program *p) {
    struct program program = plugin_program(&p->plugin);
    program.inputs = p->params.inputs.each;
    program.input_count = p->params.inputs.count;
    return program;
}

void program_close(struct opened_program *p) {
    params_free(&p->params, &p->plugin);
    plugin_close(&p->plugin);
}

/* Collective. It lacks the newer parameters, so it may well refuse the job; then it wrote no checkpoint of
 * it. */
static bool wrote_checkpoint(const struct program_request *request, const char *subfolder,
                             const struct ranks *ranks) {
    struct opened_program old;
    bool wrote = program_open(&old, request, ranks, &(struct console){0}, &(struct fault){0});
    if (wrote) {
        struct program program = plugin_program(&old.plugin);
        char *inner = memory_format("%s/%s", request->job->checkpoint, subfolder);
        wrote = checkpoints_are_of(&program, request->job->checkpoint, ranks) ||
                checkpoints_are_of(&program, inner, ranks);
        memory_free(inner);
    }
    program_close(&old);
    return wrote;
}

char *program_find_released(const struct program_request *request, const char *subfolder,
                            const struct ranks *ranks) {
    struct plugin present;
    struct buffer paths = plugin_open(&present, request->step->program, &(struct fault){0})
                              ? places_of_released(present.path)
                              : (struct buffer){0};
    plugin_close(&present);
    struct program_request trial = *request;
    char *found = NULL;
    int64_t count = ranks_reduce(ranks, REDUCE_MIN, (int64_t)BUFFER_COUNT(&paths, char *));
    for (int64_t i = 0; i < count && paths.data && !found; i++) {
        trial.released = BUFFER_ITEMS(&paths, char *)[i];
        found = wrote_checkpoint(&trial, subfolder, ranks) ? memory_format("%s", trial.released) : NULL;
    }
    buffer_free_blocks(&paths);
    return found;
}
