/* OpenMP's threads, held for many short tasks. A task has a share for each thread. A helper that has not come
 * for its share in time loses it to the main thread, so a core that is busy with something else delays
 * little. Private to this folder. */
#ifndef ENGINE_TEAM_THREADS_H
#define ENGINE_TEAM_THREADS_H

#include <stdbool.h>

struct threads;

/* A `patient` main thread waits for each helper. */
struct threads *threads_new(int count, bool patient);
void threads_free(struct threads *threads);

/* Runs `body` on the main thread, while the helpers wait for tasks. */
void threads_hold(struct threads *threads, void (*body)(void *context), void *context);

/* Runs each share once, and returns when all are done. The main thread runs share 0. */
void threads_run(struct threads *threads, void (*run)(void *context, int share), void *context);

/* Whether a helper has lately lost its core in the middle of a short task. */
bool threads_are_crowded(struct threads *threads);

#endif
