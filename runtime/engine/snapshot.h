/* One rank's vertices and pending messages between two supersteps, by id, so that they can be put back at
 * any layout or on a changed graph. docs/checkpoints.md gives the sections. */
#ifndef ENGINE_SNAPSHOT_H
#define ENGINE_SNAPSHOT_H

#include "engine/state.h"
#include "store/sections.h"

/* A section's tag is its kind, plus 256 times its channel. Checkpoints hold these numbers. */
enum snapshot_kind {
    SNAPSHOT_IDS = 16,

    /* An item for each of the ids. */
    SNAPSHOT_STATES = 17,
    SNAPSHOT_VOTES = 18,
    SNAPSHOT_ALARMS = 19,
    SNAPSHOT_BEST_HEARD = 20,
    SNAPSHOT_OUTBOXES = 21,
    SNAPSHOT_SENT = 22,

    /* Records: an id, a size, and that many bytes. */
    SNAPSHOT_BUFFERS = 32,
    SNAPSHOT_EDGE_STATES = 33,
    SNAPSHOT_SENDS = 34,
    SNAPSHOT_ASKS = 35,
    SNAPSHOT_LISTS = 36
};

struct snapshot {
    struct buffer sections; /* struct section */
    struct buffer owned;    /* the blocks that they point into, where those are not the engine's */
};

/* Unless it is to outlast the stage, a snapshot points into the stage's arrays. */
void snapshot_take(struct snapshot *snapshot, struct engine *engine, bool outlasting);
void snapshot_free(struct snapshot *snapshot);

/* Collective, on a fresh stage. `parts` are any ranks' lists of sections, and each is given by one rank.
 * Sections of other kinds are passed over, as is all that belongs to an id in `removed`, which may be NULL.
 */
void snapshot_restore(struct engine *engine, const struct buffer *parts, size_t count,
                      const struct id_map *removed);

#endif
