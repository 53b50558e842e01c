#include "run/saving.h"

#include "base/memory.h"

#include <unistd.h>

bool saving_open(struct saving *saving, const struct plan *plan, const struct plan *plans_end,
                 const struct ranks *ranks, struct fault *fault) {
    size_t count = plan->job.step_count;
    *saving = (struct saving){plan, plans_end, .steps = NEW_ZEROED(struct checkpoint_folder, count),
                              NEW_ZEROED(char *, count)};
    return checkpoint_folder_open(&saving->top, plan->job.checkpoint, ranks, fault);
}

/* Collective: the later jobs that would use this step's folder too. */
static void find_later(struct saving *saving, const struct step *step) {
    size_t place = (size_t)(step - saving->plan->job.steps);
    saving->later.size = 0;
    for (const struct plan *later = saving->plan + 1; later < saving->plans_end; later++) {
        const struct job *job = &later->job;
        if (job->checkpoint && place < job->step_count && job->steps[place].number == step->number &&
            job->steps[place].kind == STEP_PROGRAM && checkpoint_folder_is_at(&saving->top, job->checkpoint))
            BUFFER_PUSH(&saving->later, struct checkpoint_owner, later->owners[place]);
    }
}

bool saving_begin_step(struct saving *saving, const struct step *step, struct checkpoint_options *options,
                       struct fault *fault) {
    *options = (struct checkpoint_options){0};
    if (!saving->plan)
        return true;
    const struct job *job = &saving->plan->job;
    struct checkpoint_folder *folder = step->number ? &saving->steps[step->number - 1] : &saving->top;
    if (step->number) {
        char *path = saving->paths[step->number - 1] =
            memory_format("%s/step-%zu", job->checkpoint, step->number);
        if (!checkpoint_folder_open(folder, path, saving->top.ranks, fault))
            return false;
    }
    find_later(saving, step);
    *options = (struct checkpoint_options){folder,
                                           job->every_supersteps,
                                           job->every_seconds,
                                           NULL,
                                           step != &job->steps[job->step_count - 1],
                                           BUFFER_ITEMS(&saving->later, struct checkpoint_owner),
                                           BUFFER_COUNT(&saving->later, struct checkpoint_owner),
                                           saving->plan->subfolder};
    return true;
}

/* The top folder's own checkpoints are not those of a job with steps. */
void saving_close(struct saving *saving, bool finished) {
    if (!saving->plan)
        return;
    const struct job *job = &saving->plan->job;
    for (size_t i = 0; i < job->step_count; i++) {
        bool holds_lock = saving->paths[i] && saving->steps[i].lock >= 0;
        checkpoint_folder_close(&saving->steps[i], finished);
        if (holds_lock)
            rmdir(saving->paths[i]);
        memory_free(saving->paths[i]);
    }
    checkpoint_folder_close(&saving->top, finished && !job_has_steps(job));
    memory_free(saving->steps);
    memory_free(saving->paths);
    buffer_free(&saving->later);
}
