/* The loop of supersteps: compute, reduce, master, change the graph, take a checkpoint, deliver. */
#ifndef ENGINE_SUPERSTEP_H
#define ENGINE_SUPERSTEP_H

#include "engine/options.h"

/* Collective. Takes a run with a fresh instance to its end, by way of a checkpoint if there is one. It fills
 * in the outcome's time of computing, and its figures about supersteps and checkpoints. */
bool supersteps_run(struct run_state *run, const struct engine_options *options, double began,
                    struct console *console, struct outcome *outcome, struct fault *fault);

#endif
