/* The inner loop of intersecting two lists of neighbours, one of which has been marked. */
#ifndef ENGINE_VERTICES_FIND_MARKED_H
#define ENGINE_VERTICES_FIND_MARKED_H

#include "graph/arcs.h"

/* Writes mark - 1 for each of the sorted slots whose mark is not zero, and returns how many. No slot past
 * `last` has one. `found` has room for ARCS_PADDING more than `count`. */
typedef size_t marked_finder(const uint32_t *marks, const slot_t *slots, size_t count, slot_t last,
                             uint32_t *found);

enum { MOST_MARKED_FINDERS = 3 };

/* Lists those that this processor can run, from the fastest to the portable one, and returns how many. */
size_t marked_finders(marked_finder **finders);

/* Without marks, for from one to FEW sorted slots: lists the places of those that are among the others, which
 * are sorted too. It reads and writes up to ARCS_PADDING past the ends. */
enum { FEW = 8 };
typedef size_t few_finder(const slot_t *few, size_t few_count, const slot_t *slots, size_t count,
                          uint32_t *found);

/* NULL where the processor lacks the vectors that make it pay. */
few_finder *few_finder_here(void);

#endif
