/* The inner loop of intersecting two lists of neighbours, one of which has been marked. */
#ifndef ENGINE_MARKS_H
#define ENGINE_MARKS_H

#include "graph/arcs.h"

/* Writes mark - 1 for each of the slots whose mark is not zero, and returns how many. `found` has room for
 * ARCS_PADDING more than `count`. */
typedef size_t marked_finder(const uint32_t *marks, const slot_t *slots, size_t count, uint32_t *found);

marked_finder find_marked_portably;

/* The fastest that this processor can run. */
marked_finder *best_marked_finder(void);

#endif
