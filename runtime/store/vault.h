/* A folder of checkpoints, which all ranks share. A checkpoint is a part from each rank and a manifest, and
 * counts once its manifest is there. The latest two are kept. Every function is collective. */
#ifndef STORE_VAULT_H
#define STORE_VAULT_H

#include "base/console.h"
#include "ranks/ranks.h"
#include "store/sections.h"

struct vault {
    const char *folder;
    const struct ranks *ranks;
    int lock;         /* the first rank's descriptor, or -1 */
    int64_t previous; /* the superstep of the latest checkpoint known to be whole, or -1 */
    double sync_seconds;
};

/* Makes the folder if it is missing, and locks it. */
bool vault_open(struct vault *vault, const char *folder, const struct ranks *ranks, struct fault *fault);

/* Unlocks the folder. A finished job's checkpoints are removed, and nothing else is. */
void vault_close(struct vault *vault, bool finished);

/* The two lists of sections must not use tag 1. */
bool vault_save(struct vault *vault, int64_t superstep, const struct buffer *manifest,
                const struct buffer *part, struct fault *fault);

/* The manifest, and this rank's share of the parts. */
struct saved {
    struct stored manifest, *parts;
    size_t part_count;
};

/* Whether there is a whole checkpoint. It warns of each damaged one that it passes over. */
bool vault_find(struct vault *vault, struct saved *saved, struct console *console, struct fault *fault);
void saved_free(struct saved *saved);

#endif
