/* One rank's vertices and pending messages between two supersteps, by id, so that they can be put back at
 * any layout or on a changed graph. docs/checkpoints.md gives the sections. */
#ifndef ENGINE_SNAPSHOT_H
#define ENGINE_SNAPSHOT_H

#include "engine/state.h"
#include "store/snapshot.h"

/* Unless it is to outlast the stage, a snapshot points into the stage's arrays. */
void snapshot_take(struct snapshot *snapshot, struct engine *engine, bool outlasting);

/* Collective, on a fresh stage. `parts` are any ranks' lists of sections, and each is given by one rank.
 * Sections of other kinds are passed over, as is all that belongs to an id in `removed`, which may be NULL.
 */
void snapshot_restore(struct engine *engine, const struct buffer *parts, size_t count,
                      const struct id_map *removed);

#endif
