/* The way out where ranks cannot meet to agree on a fault: no memory left, or a crash.
 * A signal handler has no arguments, so this file keeps state of its own. */
#ifndef BASE_FATAL_H
#define BASE_FATAL_H

#include <stdatomic.h>

/* Prints one message and ends the process with status 1, on which the launcher ends the other ranks.
 * Any thread may call it. */
_Noreturn void fatal(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The same for a whole line that is ready. Safe in a signal handler. */
_Noreturn void fatal_leave(const char *message);

/* So that only one rank speaks: `flag` is shared by the ranks of a machine, and all but the first
 * machine wait a moment, in which a failure of the first ends them. NULL undoes it. */
void fatal_share(atomic_int *flag, int machine);

/* An unfinished file to remove on the way out, or NULL. The path is not copied. */
void fatal_unlink(const char *path);

#endif
