#include "graph/arcs.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <omp.h>

int64_t arcs_seek(const struct arcs *arcs, slot_t row, slot_t target) {
    int64_t low = arcs->offsets[row];
    for (int64_t count = arcs_degree(arcs, row); count;) {
        int64_t half = count / 2;
        low += arcs->targets[low + half] < target ? count - half : 0;
        count = half;
    }
    return low;
}

void arcs_allocate(struct arcs *arcs, slot_t rows, bool weighted) {
    arcs->offsets[0] = 0;
    for (slot_t row = 0; row < rows; row++)
        arcs->offsets[row + 1] += arcs->offsets[row];
    size_t room = (size_t)arcs->offsets[rows] + ARCS_PADDING;
    arcs->targets = NEW(slot_t, room);
    arcs->weights = weighted ? NEW(double, room) : NULL;
}

void arcs_index(struct arcs *arcs, slot_t owned, slot_t slots) {
    enum { LEAST_MEAN_DEGREE = 4, ROWS_FETCHED_AHEAD = 16 };
    arcs->splits = owned < slots ? NEW(int64_t, owned) : NULL;
    arcs->firsts = arcs->offsets[owned] > (int64_t)owned * LEAST_MEAN_DEGREE ? NEW(slot_t, owned) : NULL;
#pragma omp parallel for schedule(dynamic, 4096)
    for (slot_t row = 0; row < owned; row++) {
        __builtin_prefetch(&arcs->targets[arcs->offsets[LESSER(row + ROWS_FETCHED_AHEAD, owned)]]);
        if (arcs->firsts)
            arcs->firsts[row] = arcs_degree(arcs, row) ? arcs->targets[arcs->offsets[row]] : slots;
        if (arcs->splits)
            arcs->splits[row] = arcs_seek(arcs, row, owned);
    }
}

/* The first of the rows from `low` to `high` whose offset is not below `offset`. */
static slot_t row_at(const int64_t *offsets, slot_t low, slot_t high, int64_t offset) {
    while (low < high) {
        slot_t middle = low + (high - low) / 2;
        if (offsets[middle] < offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Writes the rows of the mirrors from `first` to `last`. Walking the own rows in order sorts them. */
static void fill_mirror_rows(struct arcs *arcs, const struct arcs *reverse, slot_t owned, slot_t first,
                             slot_t last) {
    int64_t *next = memory_copy(arcs->offsets + first, last - first, sizeof *next);
    for (slot_t row = 0; row < owned; row++) {
        int64_t arc = first == owned ? reverse->splits[row] : arcs_seek(reverse, row, first);
        for (int64_t end = reverse->offsets[row + 1]; arc < end && reverse->targets[arc] < last; arc++) {
            slot_t ahead = reverse->targets[LESSER(arc + ARCS_PADDING, end - 1)];
            __builtin_prefetch(&arcs->targets[next[LESSER(ahead, last - 1) - first]], 1);
            int64_t at = next[reverse->targets[arc] - first]++;
            arcs->targets[at] = row;
            if (arcs->weights)
                arcs->weights[at] = reverse->weights[arc];
        }
    }
    memory_free(next);
}

void arcs_add_mirror_rows(struct arcs *arcs, const struct arcs *reverse, slot_t owned, slot_t slots) {
    if (owned == slots)
        return;
    int64_t *offsets = arcs->offsets;
    memset(offsets + owned + 1, 0, (slots - owned) * sizeof *offsets);
    for (slot_t row = 0; row < owned; row++)
        for (int64_t arc = reverse->splits[row], end = reverse->offsets[row + 1]; arc < end; arc++)
            offsets[reverse->targets[arc] + 1]++;
    for (slot_t row = owned; row < slots; row++)
        offsets[row + 1] += offsets[row];
    size_t room = (size_t)offsets[slots] + ARCS_PADDING;
    arcs->targets = memory_resize(arcs->targets, room, sizeof *arcs->targets);
    if (arcs->weights)
        arcs->weights = memory_resize(arcs->weights, room, sizeof *arcs->weights);
    uint64_t added = (uint64_t)(offsets[slots] - offsets[owned]), shares = (uint64_t)omp_get_max_threads();
#pragma omp parallel for schedule(static, 1)
    for (uint64_t share = 0; share < shares; share++) {
        int64_t begin = offsets[owned] + (int64_t)share_start(added, share, shares);
        int64_t end = offsets[owned] + (int64_t)share_start(added, share + 1, shares);
        fill_mirror_rows(arcs, reverse, owned, row_at(offsets, owned, slots, begin),
                         row_at(offsets, owned, slots, end));
    }
}

void arcs_free(struct arcs *arcs) {
    memory_free(arcs->offsets);
    memory_free(arcs->targets);
    memory_free(arcs->weights);
    memory_free(arcs->splits);
    memory_free(arcs->firsts);
    *arcs = (struct arcs){0};
}
