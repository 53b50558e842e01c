/* Edges as they were read: in no order, in chunks that can be freed one by one as they are used. */
#ifndef DATASET_EDGES_H
#define DATASET_EDGES_H

#include "base/buffer.h"

#include <stdbool.h>
#include <stdint.h>

/* With the allocator's header, a full narrow chunk fills two huge pages. */
enum { EDGE_CHUNK_CAPACITY = (1 << 19) - 512 };

/* Source and target alternate, in `narrow` while all ids fit there, else in `wide`. */
struct edge_chunk {
    size_t count, capacity;
    uint32_t *narrow;
    int64_t *wide;
    double *weights; /* NULL: all weigh 1 */
};

/* All zero is an empty list. A thread fills a list of its own; edge_list_take joins them. */
struct edge_list {
    struct edge_chunk *chunks;
    size_t chunk_count;
};

/* End 2i is the source of edge i, and end 2i + 1 its target. */
static inline int64_t edge_chunk_end(const struct edge_chunk *chunk, size_t end) {
    return chunk->narrow ? chunk->narrow[end] : chunk->wide[end];
}

static inline double edge_chunk_weight(const struct edge_chunk *chunk, size_t edge) {
    return chunk->weights ? chunk->weights[edge] : 1;
}

void edge_chunk_free(struct edge_chunk *chunk);

/* The last chunk, with room for at least one edge; wide or weighted if asked, and perhaps if not. */
struct edge_chunk *edge_list_open(struct edge_list *list, bool wide, bool weighted);

static inline void edge_list_add(struct edge_list *list, int64_t source, int64_t target, double weight) {
    bool wide = (uint64_t)(source | target) > UINT32_MAX;
    struct edge_chunk *chunk = list->chunk_count ? &list->chunks[list->chunk_count - 1] : NULL;
    if (!chunk || chunk->count == chunk->capacity || (wide && !chunk->wide) ||
        (weight != 1 && !chunk->weights))
        chunk = edge_list_open(list, wide, weight != 1);
    size_t edge = chunk->count++;
    if (chunk->wide) {
        chunk->wide[2 * edge] = source;
        chunk->wide[2 * edge + 1] = target;
    } else {
        chunk->narrow[2 * edge] = (uint32_t)source;
        chunk->narrow[2 * edge + 1] = (uint32_t)target;
    }
    if (chunk->weights)
        chunk->weights[edge] = weight;
}

/* `weights` may be NULL. */
void edge_list_add_many(struct edge_list *list, const int64_t *sources, const int64_t *targets,
                        const double *weights, size_t count);

/* Moves all of `other` to the end of `list`. */
void edge_list_take(struct edge_list *list, struct edge_list *other);
int64_t edge_list_count(const struct edge_list *list);
void edge_list_free(struct edge_list *list);

#endif
