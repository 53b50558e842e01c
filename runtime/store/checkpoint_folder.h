/* A folder of checkpoints, which all ranks share. A checkpoint is a part from each rank and a manifest, and
 * counts once its manifest is there. The latest two are kept. Every function is collective. */
#ifndef STORE_CHECKPOINT_FOLDER_H
#define STORE_CHECKPOINT_FOLDER_H

#include "base/console.h"
#include "ranks/ranks.h"
#include "store/sections.h"

struct checkpoint_folder {
    const char *path; /* where the checkpoints go: the folder that is locked, or a subfolder */
    const char *locked_path;
    char *subfolder; /* or NULL */
    const struct ranks *ranks;
    int lock;         /* the first rank's descriptor, or -1 */
    int64_t previous; /* the superstep of the latest checkpoint known to be whole, or -1 */
    double sync_seconds;
};

/* Makes the folder if it is missing, and locks it. */
bool checkpoint_folder_open(struct checkpoint_folder *folder, const char *path, const struct ranks *ranks,
                            struct fault *fault);

/* Whether that path leads to the open folder too. */
bool checkpoint_folder_is_at(const struct checkpoint_folder *folder, const char *path);

bool checkpoint_folder_has_subfolder(const struct checkpoint_folder *folder, const char *name);

/* Once: leaves the folder's checkpoints as they are, and works in a subfolder of that name from now on. */
bool checkpoint_folder_step_aside(struct checkpoint_folder *folder, const char *name, struct fault *fault);

/* Unlocks the folder. A finished job's checkpoints are removed, and nothing else is. */
void checkpoint_folder_close(struct checkpoint_folder *folder, bool finished);

/* The two lists of sections must not use tag 1. */
bool checkpoint_folder_save(struct checkpoint_folder *folder, int64_t superstep,
                            const struct buffer *manifest, const struct buffer *part, struct fault *fault);

/* Whether any whole manifest in the folder at that path has that section. The folder need not be open, or
 * exist. */
bool checkpoint_folder_mentions(const char *path, const struct ranks *ranks, struct section wanted);

/* The manifest, and this rank's share of the parts. */
struct stored_checkpoint {
    struct stored manifest, *parts;
    size_t part_count;
};

/* Whether there is a whole checkpoint. It warns of each damaged one that it passes over. */
bool checkpoint_folder_find(struct checkpoint_folder *folder, struct stored_checkpoint *saved,
                            struct console *console, struct fault *fault);
void stored_checkpoint_free(struct stored_checkpoint *saved);

#endif
