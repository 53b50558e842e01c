/* A list of vertices that grows. All zero is an empty one. */
#ifndef ENGINE_TEAM_SLOT_LIST_H
#define ENGINE_TEAM_SLOT_LIST_H

#include "base/cpu.h"
#include "base/memory.h"
#include "graph/arcs.h"

struct slot_list {
    slot_t *slots;
    size_t count, capacity;
};

/* Room for that many more, and one that may be read or written past them. They do not count yet. */
static inline slot_t *slot_list_reserve(struct slot_list *list, size_t more) {
    if (UNLIKELY(list->capacity - list->count <= more)) {
        list->capacity = 2 * (list->count + more) + 1;
        list->slots = memory_resize(list->slots, list->capacity, sizeof *list->slots);
    }
    return list->slots + list->count;
}

static inline void slot_list_add(struct slot_list *list, const slot_t *slots, size_t count) {
    if (count)
        memcpy(slot_list_reserve(list, count), slots, count * sizeof *slots);
    list->count += count;
}

static inline void slot_list_add_one(struct slot_list *list, slot_t slot) {
    *slot_list_reserve(list, 1) = slot;
    list->count++;
}

static inline void slot_list_free(struct slot_list *list) {
    memory_free(list->slots);
    *list = (struct slot_list){0};
}

#endif
