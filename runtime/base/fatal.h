/* The way out where ranks cannot meet to agree on a fault: no memory left, or a crash.
 * A signal handler has no arguments, so this file keeps state of its own. */
#ifndef BASE_FATAL_H
#define BASE_FATAL_H

#include <stdatomic.h>
#include <stdbool.h>

/* Prints one message, and ends this rank and all others with status 1. Any thread may call it. */
_Noreturn void fatal(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The same for a whole line that is ready. Safe in a signal handler. */
_Noreturn void fatal_leave(const char *message);

/* How a rank deals with the others on its way out. All zero is a rank that is alone. */
struct fatal_peers {
    atomic_int *flag;      /* of the ranks that share it, only the first to fail speaks */
    bool waits;            /* it waits a moment before it speaks, in which a rank that does not may end it */
    void (*end_all)(void); /* not every launcher ends the others when one rank has gone */
};

void fatal_share(struct fatal_peers peers);

/* An unfinished file to remove on the way out, or NULL. The path is not copied. */
void fatal_unlink(const char *path);

#endif
