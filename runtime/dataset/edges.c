#include "dataset/edges.h"

#include "base/memory.h"
#include "base/numbers.h"

/* Chunks start small, so that small graphs stay small and still give every thread some. */
enum { FIRST_CHUNK_CAPACITY = 1 << 12 };

void edge_chunk_free(struct edge_chunk *chunk) {
    memory_free(chunk->narrow);
    memory_free(chunk->wide);
    memory_free(chunk->weights);
    *chunk = (struct edge_chunk){0};
}

static void widen(struct edge_chunk *chunk) {
    chunk->wide = NEW(int64_t, 2 * chunk->capacity);
    for (size_t end = 0; end < 2 * chunk->count; end++)
        chunk->wide[end] = chunk->narrow[end];
    memory_free(chunk->narrow);
    chunk->narrow = NULL;
}

struct edge_chunk *edge_list_open(struct edge_list *list, bool wide, bool weighted) {
    struct edge_chunk *chunk = list->chunk_count ? &list->chunks[list->chunk_count - 1] : NULL;
    if (!chunk || chunk->count == chunk->capacity) {
        size_t capacity = GREATER(chunk ? 4 * chunk->capacity : 0, FIRST_CHUNK_CAPACITY);
        list->chunks = memory_resize(list->chunks, list->chunk_count + 1, sizeof *chunk);
        chunk = &list->chunks[list->chunk_count++];
        *chunk = (struct edge_chunk){.capacity = LESSER(capacity, EDGE_CHUNK_CAPACITY)};
        chunk->narrow = NEW(uint32_t, 2 * chunk->capacity);
    }
    if (wide && !chunk->wide)
        widen(chunk);
    if (weighted && !chunk->weights) {
        chunk->weights = NEW(double, chunk->capacity);
        for (size_t edge = 0; edge < chunk->count; edge++)
            chunk->weights[edge] = 1;
    }
    return chunk;
}

void edge_list_add_many(struct edge_list *list, const int64_t *sources, const int64_t *targets,
                        const double *weights, size_t count) {
    int64_t bits = 0;
    for (size_t i = 0; i < count; i++)
        bits |= sources[i] | targets[i];
    for (size_t done = 0, some; done < count; done += some) {
        struct edge_chunk *chunk = edge_list_open(list, (uint64_t)bits > UINT32_MAX, weights);
        const struct edge_chunk room = *chunk;
        chunk->count += some = LESSER(count - done, room.capacity - room.count);
        for (size_t i = 0; room.narrow && i < some; i++) {
            room.narrow[2 * (room.count + i)] = (uint32_t)sources[done + i];
            room.narrow[2 * (room.count + i) + 1] = (uint32_t)targets[done + i];
        }
        for (size_t i = 0; room.wide && i < some; i++) {
            room.wide[2 * (room.count + i)] = sources[done + i];
            room.wide[2 * (room.count + i) + 1] = targets[done + i];
        }
        for (size_t i = 0; room.weights && i < some; i++)
            room.weights[room.count + i] = weights ? weights[done + i] : 1;
    }
}

void edge_list_take(struct edge_list *list, struct edge_list *other) {
    list->chunks = memory_resize(list->chunks, list->chunk_count + other->chunk_count, sizeof *list->chunks);
    for (size_t i = 0; i < other->chunk_count; i++)
        list->chunks[list->chunk_count++] = other->chunks[i];
    memory_free(other->chunks);
    *other = (struct edge_list){0};
}

int64_t edge_list_count(const struct edge_list *list) {
    int64_t count = 0;
    for (size_t i = 0; i < list->chunk_count; i++)
        count += (int64_t)list->chunks[i].count;
    return count;
}

void edge_list_free(struct edge_list *list) {
    for (size_t i = 0; i < list->chunk_count; i++)
        edge_chunk_free(&list->chunks[i]);
    memory_free(list->chunks);
    *list = (struct edge_list){0};
}
