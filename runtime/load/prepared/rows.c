#include "load/prepared/rows.h"

#include "base/cpu.h"
#include "base/memory.h"

enum { ROWS_PER_TASK = 256 };

size_t rows_count(struct rows_wanted wanted) {
    size_t count = 0;
    for (size_t i = 0; i < wanted.count; i++)
        count += wanted.runs[i].last - wanted.runs[i].first;
    return count;
}

void *rows_read_items(struct prepared_file *file, struct rows_wanted wanted, uint32_t tag, size_t size) {
    char *items = memory_new(rows_count(wanted), size), *next = items;
    for (const struct run *run = wanted.runs; run < wanted.runs + wanted.count; run++) {
        prepared_file_read(file, tag, run->first, run->last - run->first, size, next);
        next += (run->last - run->first) * size;
    }
    return items;
}

/* Returns where each run's arcs start in the file. */
static int64_t *read_offsets(struct prepared_file *file, struct rows_wanted wanted, uint32_t tag,
                             int64_t *offsets) {
    int64_t *starts = NEW_ZEROED(int64_t, wanted.count), total = offsets[0] = 0, end = 0,
            most = section_reader_size(&file->open.reader, tag + TARGETS) / (int64_t)sizeof(slot_t);
    for (size_t i = 0; i < wanted.count; i++) {
        size_t count = wanted.runs[i].last - wanted.runs[i].first;
        if (!prepared_file_read(file, tag + OFFSETS, wanted.runs[i].first, count + 1, sizeof *offsets,
                                offsets) ||
            !prepared_file_expect(file, offsets_rise(offsets, count) && offsets[0] >= end &&
                                            offsets[count] <= most))
            break;
        starts[i] = offsets[0];
        end = offsets[count];
        for (size_t row = 0; row <= count; row++)
            offsets[row] += total - starts[i];
        offsets += count;
        total = *offsets;
    }
    return starts;
}

FOR_EACH_CPU static bool all_below(const slot_t *targets, int64_t count, uint64_t limit) {
    slot_t greatest = 0;
#pragma omp parallel for schedule(static) reduction(max : greatest)
    for (int64_t arc = 0; arc < count; arc++)
        greatest = GREATER(greatest, targets[arc]);
    return !count || greatest < limit;
}

struct arcs rows_read_arcs(struct prepared_file *file, struct rows_wanted wanted, uint32_t tag) {
    size_t rows = rows_count(wanted), row = 0;
    struct arcs arcs = {.offsets = NEW(int64_t, rows + 1)};
    int64_t *starts = read_offsets(file, wanted, tag, arcs.offsets),
            total = file->damaged ? 0 : arcs.offsets[rows];
    arcs.targets = NEW(slot_t, (size_t)total + ARCS_PADDING);
    arcs.weights = file->weighted ? NEW(double, (size_t)total + ARCS_PADDING) : NULL;
    for (size_t i = 0; i < wanted.count && !file->damaged; i++) {
        int64_t begin = arcs.offsets[row];
        row += wanted.runs[i].last - wanted.runs[i].first;
        size_t count = (size_t)(arcs.offsets[row] - begin);
        prepared_file_read(file, tag + TARGETS, (size_t)starts[i], count, sizeof(slot_t),
                           arcs.targets + begin);
        if (arcs.weights)
            prepared_file_read(file, tag + WEIGHTS, (size_t)starts[i], count, sizeof(double),
                               arcs.weights + begin);
    }
    memory_free(starts);
    prepared_file_expect(file, !file->damaged && all_below(arcs.targets, total, file->open.facts->slots));
    return arcs;
}

/* Gives each target some value in the map. */
static void mark_targets(struct id_map *map, const struct arcs *arcs, slot_t rows) {
    const slot_t *targets = arcs->targets;
    int64_t count = arcs->offsets[rows];
    uint32_t *table = map->table;
    if (!table) {
        for (int64_t arc = 0; arc < count; arc++)
            id_map_claim(map, targets[arc], 0);
        return;
    }
    for (int64_t arc = 0; arc < count; arc++)
        table[targets[arc]] = 1;
}

/* The marked rows that are not wanted, rising. */
static struct buffer list_others(const struct id_map *map, struct rows_wanted wanted) {
    struct buffer others = {0};
    size_t count = 0, kept = 0, run = 0, places = map->table ? map->span : map->capacity;
    slot_t *rows = buffer_reserve(&others, (places + 1) * sizeof *rows);
    for (size_t i = 0; i < places; i++) {
        rows[count] = map->table ? (slot_t)i : (slot_t)map->entries[i].id;
        count += (map->table ? map->table[i] : map->entries[i].value) != 0;
    }
    if (!map->table)
        sort_u32(rows, count, NULL);
    for (size_t i = 0; i < count; i++) {
        while (run < wanted.count && wanted.runs[run].last <= rows[i])
            run++;
        if (run == wanted.count || rows[i] < wanted.runs[run].first)
            rows[kept++] = rows[i];
    }
    others.size = kept * sizeof *rows;
    return others;
}

static void give_slot(struct id_map *map, slot_t row, slot_t slot) {
    id_map_claim(map, row, slot);
    id_map_replace(map, row, slot);
}

/* Leaves each row's slot in the map, and reads the ids. */
static void choose_slots(struct prepared_file *file, struct rows_wanted wanted, slot_t hubs,
                         struct id_map *map, struct graph *graph) {
    struct buffer others = list_others(map, wanted);
    const slot_t *rows = BUFFER_ITEMS(&others, slot_t);
    for (const struct run *run = wanted.runs; run < wanted.runs + wanted.count; run++) {
        for (slot_t row = run->first; row < run->last; row++) {
            give_slot(map, row, graph->slots++);
            graph->own_hubs += row < hubs;
        }
    }
    graph->hub_mirrors_end = graph->owned;
    for (size_t i = 0; i < BUFFER_COUNT(&others, slot_t); i++) {
        give_slot(map, rows[i], graph->slots++);
        graph->hub_mirrors_end += rows[i] < hubs;
    }
    graph->ids =
        memory_resize(rows_read_items(file, wanted, IDS, sizeof(int64_t)), graph->slots, sizeof(int64_t));
    prepared_file_expect(file, section_reader_pick(&file->open.reader, IDS, rows, graph->slots - graph->owned,
                                                   graph->ids + graph->owned));
    buffer_free(&others);
}

/* A row stays sorted once its own vertices have been moved before its mirrors. Each arc is written to both
 * sides, and counted on one. */
ALWAYS_INLINE void part_row(slot_t *targets, double *weights, size_t count, const struct id_map *map,
                            slot_t owned, struct buffer *room) {
    double *far_weights = buffer_reserve(room, count * (sizeof(double) + sizeof(slot_t)));
    slot_t *far_targets = (slot_t *)(far_weights + count);
    for (size_t i = 0; i < count; i++)
        targets[i] = map->table ? map->table[targets[i]] - 1 : id_map_find(map, targets[i]);
    size_t near = 0;
    for (size_t i = 0; i < count; i++) {
        slot_t slot = targets[i];
        targets[near] = far_targets[i - near] = slot;
        if (weights)
            weights[near] = far_weights[i - near] = weights[i];
        near += slot < owned;
    }
    memcpy(targets + near, far_targets, (count - near) * sizeof *targets);
    if (weights)
        memcpy(weights + near, far_weights, (count - near) * sizeof *weights);
}

static void turn_into_slots(struct arcs *arcs, const struct id_map map, const struct graph *graph) {
#pragma omp parallel
    {
        struct buffer room = {0};
#pragma omp for schedule(dynamic, ROWS_PER_TASK)
        for (slot_t row = 0; row < graph->owned; row++) {
            int64_t first = arcs->offsets[row];
            part_row(arcs->targets + first, arcs->weights ? arcs->weights + first : NULL,
                     (size_t)arcs_degree(arcs, row), &map, graph->owned, &room);
        }
        buffer_free(&room);
    }
    arcs->offsets = memory_resize(arcs->offsets, (size_t)graph->slots + 1, sizeof *arcs->offsets);
}

void rows_read_graph(struct prepared_file *file, struct rows_wanted wanted, slot_t hubs,
                     struct graph *graph) {
    graph->owned = (slot_t)rows_count(wanted);
    graph->values = file->valued ? rows_read_items(file, wanted, VALUES, sizeof(double)) : NULL;
    graph->out = rows_read_arcs(file, wanted, OUT);
    if (graph->directed)
        graph->in = rows_read_arcs(file, wanted, IN);
    if (file->damaged)
        return;
    struct id_map map;
    id_map_expect(&map, 0, (int64_t)file->open.facts->slots,
                  2 * ((uint64_t)graph->out.offsets[graph->owned] + graph->owned));
    mark_targets(&map, &graph->out, graph->owned);
    if (graph->directed)
        mark_targets(&map, &graph->in, graph->owned);
    choose_slots(file, wanted, hubs, &map, graph);
    turn_into_slots(&graph->out, map, graph);
    if (graph->directed)
        turn_into_slots(&graph->in, map, graph);
    id_map_free(&map);
}
