/* Union-find across the ranks, by hooking and pointer jumping (Shiloach and Vishkin, "An O(log n) parallel
 * connectivity algorithm", 1982). Each rank has items, numbered from 0, and knows some pairs of any ranks'
 * items that belong together. */
#ifndef GRAPH_JOINS_H
#define GRAPH_JOINS_H

#include "ranks/transfer.h"

/* Items are ordered by their numbers first, so that the ranks' first items become the roots. */
static inline int64_t join_address(int rank, uint32_t item) {
    return (int64_t)item << 32 | rank;
}

static inline int join_rank(int64_t address) {
    return (int)(uint32_t)address;
}

static inline uint32_t join_item(int64_t address) {
    return (uint32_t)(address >> 32);
}

/* Collective, for memory_free: the least address in the set of each own item. It uses up `pairs`, which holds
 * addresses, two by two. */
int64_t *joins_find_roots(size_t count, struct buffer *pairs, struct transfer *transfer);

/* Collective. Each rank has a table of `size` bytes for each of its items; this fetches the entries at some
 * addresses, which may repeat, into `found`. That may be the addresses' own memory, if `size` is theirs. */
void joins_fetch(const void *table, size_t size, const int64_t *addresses, size_t count, void *found,
                 struct transfer *transfer);

#endif
