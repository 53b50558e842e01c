/* The step `contract`. Each function is collective, and `file` is the job's. */
#ifndef STEPS_CONTRACT_H
#define STEPS_CONTRACT_H

#include "base/console.h"
#include "job/step.h"
#include "steps/chain.h"

/* Against the vertices' columns, as far as they are known. `after` gets those that the step leaves. */
bool contract_check(const struct step *step, const char *file, struct columns *columns, struct columns *after,
                    const struct ranks *ranks, struct fault *fault);

/* On all OpenMP threads. Vertices without a value go first, with a warning. */
bool contract_run(const struct step *step, const char *file, struct chain *chain, struct console *console,
                  struct fault *fault);

#endif
