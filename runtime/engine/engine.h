/* Runs a program on a loaded graph. */
#ifndef ENGINE_ENGINE_H
#define ENGINE_ENGINE_H

#include "base/console.h"
#include "job/layout.h"
#include "load/load.h"
#include "program/outcome.h"
#include "program/program.h"
#include "ranks/ranks.h"
#include "store/checkpoint_folder.h"

struct checkpoint_options {
    struct checkpoint_folder *folder; /* open; NULL: no checkpoints */
    int64_t every_supersteps;
    double every_seconds;
};

struct engine_options {
    struct program program;
    struct layout layout;
    int64_t max_supersteps; /* 0: no limit */
    struct checkpoint_options checkpoint;
    const char *parameters;  /* as text that differs only where their values do */
    const char *traced_name; /* NULL: no trace */
    bsp_id traced;
};

/* Runs the program's `setup` hook, if any, on a copy of its descriptor. Not collective. */
bool engine_setup(const char *name, bsp_program *program, struct console *console, struct fault *fault);

/* Collective, on all OpenMP threads. The load must suit the program. */
bool engine_run(struct outcome *outcome, const struct engine_options *options, const struct load *load,
                const struct ranks *ranks, struct console *console, struct fault *fault);

#endif
