/* A list of vertices that several threads may add to at once. */
#ifndef ENGINE_TEAM_SLOT_LIST_H
#define ENGINE_TEAM_SLOT_LIST_H

#include "base/cpu.h"
#include "graph/arcs.h"

struct slot_list {
    slot_t *slots;
    size_t count;
};

static inline void slot_list_add(struct slot_list *list, const slot_t *slots, size_t count) {
    if (count)
        memcpy(list->slots + SHARED_ADD(&list->count, count), slots, count * sizeof *slots);
}

#endif
