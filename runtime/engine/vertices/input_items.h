/* The values of a program's inputs, of the types that it reads and in the order of its slots and its edges.
 */
#ifndef ENGINE_VERTICES_INPUT_ITEMS_H
#define ENGINE_VERTICES_INPUT_ITEMS_H

#include "engine/vertices/edge_order.h"

struct input_items;

/* On all OpenMP threads, of which `order` must know. It aims the program's bsp_input variables at them. The
 * columns belong to `first`; the graph is that, or has come of it by changes, and what is new has no values.
 */
struct input_items *input_items_new(const struct program *program, const struct graph *first,
                                    const struct graph *graph, const struct view *view,
                                    struct edge_order *order);

/* It may be NULL. */
void input_items_free(struct input_items *items);

/* Collective: a number that tells these values from others, at any layout. It is 0 without inputs. */
uint64_t inputs_fingerprint(const struct program *program, const struct graph *first);

#endif
