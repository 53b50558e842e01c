/* Runs a program on a loaded graph. */
#ifndef ENGINE_ENGINE_H
#define ENGINE_ENGINE_H

#include "engine/options.h"

/* Collective, on all OpenMP threads. The load must suit the program. Free the outcome even if this fails. */
bool engine_run(struct outcome *outcome, const struct engine_options *options, const struct load *load,
                const struct ranks *ranks, struct console *console, struct fault *fault);

#endif
