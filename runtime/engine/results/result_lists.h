/* Some of the items of a program's results that are lists: those of one thread, or of one rank. */
#ifndef ENGINE_RESULTS_RESULT_LISTS_H
#define ENGINE_RESULTS_RESULT_LISTS_H

#include "base/id_map.h"
#include "program/outcome.h"
#include "program/program.h"
#include "ranks/ranks.h"

/* Checkpoints hold these bytes. */
struct list_item {
    int64_t aggregator, place;
    bsp_number value;
};

/* All zero is empty. */
struct result_lists {
    struct buffer items;  /* struct list_item */
    struct id_map places; /* of those that have a combiner */
    int64_t counts[BSP_MAX_DECLARED];
};

/* The item is valid. A list takes no more once it has one too many. */
void result_lists_add(struct result_lists *lists, const struct program *program, struct list_item item);

/* The same for `size` bytes of items, which need not be aligned. */
void result_lists_add_all(struct result_lists *lists, const struct program *program, const char *items,
                          size_t size);

/* Collective: gives the outcome the whole lists. It is a fault if one is too long. */
bool result_lists_finish(const struct result_lists *lists, const struct program *program,
                         const struct ranks *ranks, struct outcome *outcome, struct fault *fault);

void result_lists_free(struct result_lists *lists);

#endif
