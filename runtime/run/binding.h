/* Open MPI binds each of one or two ranks to a single core, unless it is told otherwise. That leaves no room
 * for threads, so it is undone. A binding that the user gave stands. */
#ifndef RUN_BINDING_H
#define RUN_BINDING_H

#include "base/launcher.h"

/* Gives this process the launcher's cores, if its binding is Open MPI's default, and returns whether it did.
 * `program` is the name that it was started by. */
bool binding_widen(const struct launcher *launcher, const char *program);

/* Where this process is still on one core, and nothing shows that the user asked for that: the cores that it
 * might have had. Otherwise 0. */
int binding_cores_missed(const struct launcher *launcher);

#endif
