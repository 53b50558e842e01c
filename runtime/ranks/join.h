/* Starts MPI, and sees that it has found the processes that the launcher started. Private to this folder. */
#ifndef RANKS_JOIN_H
#define RANKS_JOIN_H

#include "base/fault.h"
#include "base/launcher.h"

/* Collective, if it succeeds. If it fails, MPI is not running. */
bool join_launched(const struct launcher *launcher, struct fault *fault);

#endif
