/* A run while its graph is being replaced: what the vertices that stay have, and the messages on their way.
 */
#ifndef ENGINE_SAVE_CARRIED_H
#define ENGINE_SAVE_CARRIED_H

#include "engine/compute/instance.h"

struct carried {
    struct slot_list staying; /* the own vertices that do, by their old slots */
    struct snapshot snapshot;
    struct id_map removed;
};

/* Collective. `removed` has a flag for each own vertex. Only the instance's graph and view may be used
 * afterwards. */
void carried_take(struct carried *carried, struct instance *instance, const uint8_t *removed);

/* Collective, on a fresh instance. It frees what was carried. */
void carried_put_back(struct carried *carried, struct instance *instance);

#endif
