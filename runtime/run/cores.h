/* Gets a rank's threads cores of their own. */
#ifndef RUN_CORES_H
#define RUN_CORES_H

#include "base/console.h"
#include "ranks/ranks.h"

/* First thing in main. Under a launcher it may widen the binding or shorten the threads' spinning, and then
 * starts the executable again, since OpenMP reads the cores and its settings only as it is loaded. It also
 * blocks SIGUSR1, for the engine to poll. */
void cores_prepare(char **arguments);

/* Collective. Sets OpenMP's threads, to this rank's share of the cores if `wanted` is 0, and returns them. */
int cores_use(int wanted, const struct ranks *ranks, struct console *console);

#endif
