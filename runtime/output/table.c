#include "output/table.h"

#include "base/memory.h"

enum { LEAST_ROWS_FOR_THREADS = 1 << 14, ROWS_AT_ONCE = 512 };

struct source {
    const struct sort_key *keys;
    const struct column *const *shown;
    size_t key_count, width;
    const int64_t *ids;
};

/* A missing value comes last either way. */
static uint64_t key_of(struct sort_key key, cell_t cell) {
    if (!column_has_value(key.column, cell))
        return UINT64_MAX;
    cell = column_canonical(key.column, cell);
    if (key.column->complete)
        return key.falling ? ~cell : cell;
    cell -= cell > key.column->gap;
    return key.falling ? ~cell - 1 : cell;
}

static uint64_t word_of(const struct source *source, size_t row, size_t word) {
    return word < source->key_count
               ? key_of(source->keys[word], column_cell(source->keys[word].column, source->ids, row))
               : column_cell(source->shown[word - source->key_count], source->ids, row);
}

static bool precedes(const struct source *source, size_t one, size_t other) {
    size_t word = 0;
    while (word + 1 < source->width && word_of(source, one, word) == word_of(source, other, word))
        word++;
    return word_of(source, one, word) < word_of(source, other, word);
}

/* The heap has the last of its rows on top. */
static void sift_down(const struct source *source, size_t *heap, size_t size, size_t at) {
    for (size_t child; (child = 2 * at + 1) < size; at = child) {
        child += child + 1 < size && precedes(source, heap[child], heap[child + 1]);
        if (!precedes(source, heap[at], heap[child]))
            return;
        SWAP(heap[at], heap[child]);
    }
}

/* For memory_free: the first `wanted` of the rows, in no order. */
static size_t *choose_first(const struct source *source, size_t count, size_t wanted) {
    size_t *heap = NEW(size_t, wanted);
    for (size_t at = wanted; at--;) {
        heap[at] = at;
        sift_down(source, heap, wanted, at);
    }
    for (size_t row = wanted; row < count; row++) {
        if (precedes(source, row, *heap)) {
            *heap = row;
            sift_down(source, heap, wanted, 0);
        }
    }
    return heap;
}

void table_make(struct table *table, const struct selection *selection, const int64_t *ids, size_t count) {
    enum { ROWS_FOR_EACH_CHOSEN = 8 }; /* a heap of more is slower than sorting all */
    size_t keys = BUFFER_COUNT(&selection->keys, struct sort_key),
           shown = BUFFER_COUNT(&selection->shown, struct column *), limit = (size_t)selection->limit;
    const struct source source = {BUFFER_ITEMS(&selection->keys, struct sort_key),
                                  BUFFER_ITEMS(&selection->shown, const struct column *), keys, keys + shown,
                                  ids};
    size_t *chosen = limit && source.width && limit < count / ROWS_FOR_EACH_CHOSEN
                         ? choose_first(&source, count, limit)
                         : NULL;
    *table = (struct table){.keys = keys,
                            GREATER(source.width, 1),
                            !keys && shown && source.shown[0]->origin == FROM_IDS,
                            selection->limit,
                            chosen ? limit : count};
    for (size_t i = 0; i < shown; i++)
        columns_add_like(&table->shown, source.shown[i]);
    uint64_t *words = table->words =
        (source.width ? memory_new : memory_zeroed)(table->count, table->width * sizeof *table->words);
#pragma omp parallel for schedule(static) if (table->count >= LEAST_ROWS_FOR_THREADS)
    for (size_t first = 0; first < table->count; first += ROWS_AT_ONCE)
        for (size_t word = 0, last = LESSER(first + ROWS_AT_ONCE, table->count); word < source.width; word++)
            for (size_t i = first; i < last; i++)
                words[i * source.width + word] = word_of(&source, chosen ? chosen[i] : i, word);
    memory_free(chosen);
}

/* Counts the edges that a row stands for or, given `words`, writes them. */
static size_t list_row(const struct graph *graph, slot_t row, uint64_t *words) {
    size_t count = 0;
    for (int64_t arc = graph->out.offsets[row]; arc < graph->out.offsets[row + 1]; arc++) {
        if (!graph_row_stands_for(graph, row, graph->out.targets[arc]))
            continue;
        int64_t source = graph->ids[row], target = graph->ids[graph->out.targets[arc]];
        if (!graph->directed && target < source)
            SWAP(source, target);
        if (words)
            memcpy(words + EDGE_KEYS * count,
                   (cell_t[]){integer_cell(source), integer_cell(target),
                              sort_key_of_real(arcs_weight(&graph->out, arc))},
                   EDGE_KEYS * sizeof *words);
        count++;
    }
    return count;
}

void table_of_edges(struct table *table, const struct graph *graph, struct names *names) {
    *table = (struct table){.width = EDGE_KEYS};
    column_show_ids(columns_add(&table->shown, "source", FROM_TABLE, 0), names);
    column_show_ids(columns_add(&table->shown, "target", FROM_TABLE, 1), names);
    columns_add(&table->shown, "weight", FROM_TABLE, 2)->kind = CELL_REAL;
    size_t *starts = NEW(size_t, graph->owned);
#pragma omp parallel for schedule(dynamic, ROWS_AT_ONCE)
    for (slot_t row = 0; row < graph->owned; row++)
        starts[row] = list_row(graph, row, NULL);
    for (slot_t row = 0; row < graph->owned; row++) {
        table->count += starts[row];
        starts[row] = table->count - starts[row];
    }
    table->words = NEW(uint64_t, table->count * EDGE_KEYS);
#pragma omp parallel for schedule(dynamic, ROWS_AT_ONCE)
    for (slot_t row = 0; row < graph->owned; row++)
        list_row(graph, row, table->words + starts[row] * EDGE_KEYS);
    memory_free(starts);
}

void table_find_names(struct table *table, const struct ranks *ranks) {
    table->names = NEW_ZEROED(struct texts, columns_count(&table->shown));
    for (size_t i = 0; i < columns_count(&table->shown); i++) {
        const struct column *column = columns_at(&table->shown, i);
        if (!column->names)
            continue;
        int64_t *ids = NEW(int64_t, table->count);
        for (size_t place = 0; place < table->count; place++) {
            cell_t cell = table_cell(table, place, i);
            ids[place] = column_lacks(column, cell) ? -1 : cell_integer(cell);
        }
        names_of(column->names, ranks, ids, table->count, &table->names[i]);
        memory_free(ids);
    }
}

void table_free(struct table *table) {
    for (size_t i = 0; table->names && i < columns_count(&table->shown); i++)
        texts_free(&table->names[i]);
    memory_free(table->names);
    columns_free(&table->shown);
    memory_free(table->words);
    memory_free(table->order);
    *table = (struct table){0};
}
