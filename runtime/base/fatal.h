/* The way out where ranks cannot meet to agree on a fault: no memory left, or a crash.
 * A signal handler has no arguments, so this file keeps the runtime's only state of that kind. */
#ifndef BASE_FATAL_H
#define BASE_FATAL_H

#include <stdatomic.h>
#include <stdint.h>

/* Prints one message and ends the process with status 1, on which the launcher ends the other ranks.
 * Any thread may call it. */
_Noreturn void fatal(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* So that only one rank speaks: `flag` is shared by the ranks of a machine, and all but the first
 * machine wait a moment, in which a failure of the first ends them. NULL undoes it. */
void fatal_share(atomic_int *flag, int machine);

/* Until called with NULL, a crash is reported as this program's, in the superstep at `*superstep`
 * (negative: before the first). */
void fatal_blame(const char *program, const volatile int64_t *superstep);

/* Gives the calling thread a stack on which an overflow of its own can be reported. */
void fatal_prepare_thread(void);

/* An unfinished file to remove on the way out, or NULL. The path is not copied. */
void fatal_unlink(const char *path);

#endif
