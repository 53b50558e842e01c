/* A step's program, loaded and set up. Private to this folder. */
#ifndef RUN_OPENED_PROGRAM_H
#define RUN_OPENED_PROGRAM_H

#include "plugin/params.h"

struct opened_program {
    struct plugin plugin;
    struct params params;
};

struct program_request {
    const struct job *job;
    const struct step *step;
    const char *released;    /* the program as an earlier release had it, to open in its place; or NULL */
    struct columns *columns; /* of both tables, as the step finds them */
};

/* Collective. While its inputs are undecided, it is not set up. Close it even if this fails. */
bool program_open(struct opened_program *program, const struct program_request *request,
                  const struct ranks *ranks, struct console *console, struct fault *fault);
struct program program_to_run(const struct opened_program *program);
void program_close(struct opened_program *program);

/* Collective, for memory_free: the path of an earlier release's version of the request's program, if that has
 * written a checkpoint in the job's folder or that subfolder of it; else NULL. */
char *program_find_released(const struct program_request *request, const char *subfolder,
                            const struct ranks *ranks);

#endif
