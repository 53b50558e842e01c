/* Turns a crash of a plugin's code, or its call of `exit`, into one message and status 1. A signal handler
 * has no arguments, so this file keeps state of its own. */
#ifndef PROGRAM_CRASH_H
#define PROGRAM_CRASH_H

#include "dataset/names.h"

/* Whose code may be running. Nothing is copied. */
struct suspect {
    const char *program;
    const char *moment;                /* such as "in `setup`"; NULL during the supersteps */
    const volatile int64_t *superstep; /* then: the present one, negative before the first */
    const struct names *names;         /* NULL where ids are integers */
};

/* On the main thread. What happens between these two, on any prepared thread, is the suspect's doing. */
void crash_blame(struct suspect suspect);
void crash_stop_blaming(void);

/* A library may stay loaded after it is closed, as C++ ones often do. Its destructors then run while the
 * process exits. */
void crash_note_lingering(const char *program);

/* The last call before the process exits with that status, which such a destructor then cannot change to
 * 0. */
void crash_guard_exit(int status);

/* Any thread but the main one calls this before it runs a plugin's code. It is cheap to call again. */
void crash_prepare_thread(void);

/* Gives the vertex whose code the calling thread is running, or NULL. It runs in a signal handler. */
typedef const int64_t *vertex_finder(const void *context);

/* For the calling thread, until it is called with NULL. */
void crash_find_vertex_by(vertex_finder *find, const void *context);

#endif
