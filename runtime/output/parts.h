/* A folder with one part file for each rank. Machines may share it or each have their own.
 * The parts of an earlier run all go before a new one appears, so the two are never mixed. */
#ifndef OUTPUT_PARTS_H
#define OUTPUT_PARTS_H

#include "ranks/ranks.h"

struct parts {
    const char *folder; /* ends in `/`; NULL where the output is no folder, and every call does nothing */
    int count;
    bool made; /* by this rank */
};

/* Collective: makes the folder, if it is missing. */
bool parts_open(struct parts *parts, const char *folder, const struct ranks *ranks, struct fault *fault);

/* For memory_free. */
char *parts_path(const struct parts *parts, int rank);

/* Whether a run would replace or remove this file. */
bool parts_cover(const struct parts *parts, const char *path);

/* Collective: hides the earlier parts, but for those that must be overwritten where they are. */
bool parts_set_aside(const struct parts *parts, const struct ranks *ranks, struct fault *fault);

/* Collective, once the new parts are in place or gone: drops the earlier ones, or brings them back. */
void parts_close(const struct parts *parts, bool keep_new, const struct ranks *ranks);

#endif
