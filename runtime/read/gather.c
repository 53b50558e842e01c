#include "read/gather.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "read/cells/picks.h"
#include "read/numbering.h"

#include <omp.h>

/* NULL where the thread has met no row. */
static struct column_seen *seen_by(const struct sink *sink, enum table_kind table, size_t column) {
    const struct buffer *columns = &sink->cells[table].columns;
    return columns->size ? &BUFFER_ITEMS(columns, struct column_seen)[column] : NULL;
}

/* Collective: for each of the columns, whether it has a cell of each kind. */
static int64_t *find_kinds(const struct sink *sinks, enum table_kind table, size_t count,
                           const struct ranks *ranks) {
    int64_t *found = NEW_ZEROED(int64_t, count * (CELL_TEXT + 1));
    for (const struct sink *sink = sinks; sink < sinks + omp_get_max_threads(); sink++)
        for (size_t i = 0; i < count && seen_by(sink, table, i); i++)
            for (unsigned kind = 0; kind <= CELL_TEXT; kind++)
                found[i * (CELL_TEXT + 1) + kind] |= seen_by(sink, table, i)->kinds >> kind & 1;
    if (count)
        ranks_reduce_array(ranks, REDUCE_MAX, found, count * (CELL_TEXT + 1));
    return found;
}

static enum cell_kind common_kind(const int64_t *has) {
    if (has[CELL_TEXT] || has[CELL_TRUTH])
        return has[CELL_TEXT] || has[CELL_INTEGER] || has[CELL_REAL] ? CELL_TEXT : CELL_TRUTH;
    return has[CELL_REAL] ? CELL_REAL : has[CELL_INTEGER] ? CELL_INTEGER : CELL_UNKNOWN;
}

bool gather_kinds(struct sink *sinks, struct columns *columns, const struct ranks *ranks) {
    bool settled = true;
    for (enum table_kind table = 0; table < TABLE_KINDS; table++) {
        struct buffer wanted = columns_to_read(&columns[table]);
        size_t count = BUFFER_COUNT(&wanted, struct column *);
        int64_t *found = find_kinds(sinks, table, count, ranks);
        for (size_t i = 0; i < count; i++) {
            struct column *column = BUFFER_ITEMS(&wanted, struct column *)[i];
            if (column->kind != CELL_TEXT)
                settled &= (column->kind = common_kind(found + i * (CELL_TEXT + 1))) != CELL_TEXT;
        }
        memory_free(found);
        buffer_free(&wanted);
    }
    return settled;
}

static void renumber(struct sink *sink, const int64_t *ids, const struct cell_rows *rows) {
    struct edge_list given = sink->edges;
    sink->edges = (struct edge_list){0};
    for (struct edge_chunk *chunk = given.chunks; chunk < given.chunks + given.chunk_count;
         edge_chunk_free(chunk++))
        for (size_t edge = 0; edge < chunk->count; edge++)
            edge_list_add(&sink->edges, ids[edge_chunk_end(chunk, 2 * edge)],
                          ids[edge_chunk_end(chunk, 2 * edge + 1)], edge_chunk_weight(chunk, edge));
    edge_list_free(&given);
    struct listed_vertex *listed = BUFFER_ITEMS(&sink->vertices, struct listed_vertex);
    for (size_t i = 0; i < BUFFER_COUNT(&sink->vertices, struct listed_vertex); i++)
        listed[i].id = ids[listed[i].id];
    for (enum table_kind table = 0; table < TABLE_KINDS; table++) {
        int64_t *words = BUFFER_ITEMS(&sink->cells[table].words, int64_t);
        size_t width = keys_of(table) + cell_rows_columns(&rows[table]), ends = table == OF_EDGES ? 2 : 1;
        for (size_t at = 0; at < BUFFER_COUNT(&sink->cells[table].words, int64_t); at += width)
            for (size_t end = at; end < at + ends; end++)
                words[end] = ids[words[end]];
    }
}

/* What names_number takes and gives, for each thread. */
struct numbering {
    int threads;
    const struct name_table **tables;
    int64_t **ids;
};

/* Collective. */
static void number_vertices(struct dataset *dataset, struct sink *sinks, struct numbering n,
                            const struct ranks *ranks) {
    for (int thread = 0; thread < n.threads; thread++)
        n.tables[thread] = &sinks[thread].names;
    dataset->names = names_number(n.tables, n.threads, ranks, n.ids);
#pragma omp parallel for schedule(static, 1)
    for (int thread = 0; thread < n.threads; thread++) {
        renumber(&sinks[thread], n.ids[thread], dataset->rows);
        memory_free(n.ids[thread]);
    }
}

/* Collective. */
static void number_texts(const struct cell_rows *rows, size_t column, struct sink *sinks,
                         enum table_kind table, struct numbering n, const struct ranks *ranks) {
    static const struct name_table none;
    for (int thread = 0; thread < n.threads; thread++)
        n.tables[thread] =
            seen_by(&sinks[thread], table, column) ? &seen_by(&sinks[thread], table, column)->texts : &none;
    cell_rows_column(rows, column)->names = names_number(n.tables, n.threads, ranks, n.ids);
    for (int thread = 0; thread < n.threads; thread++) {
        struct buffer *words = &sinks[thread].cells[table].words;
        cell_t *cells = BUFFER_ITEMS(words, cell_t);
        for (size_t at = keys_of(table) + column; at < BUFFER_COUNT(words, cell_t);
             at += keys_of(table) + cell_rows_columns(rows))
            cells[at] = cells[at] == NO_CELL ? NO_CELL : integer_cell(n.ids[thread][cells[at] - 1]);
        memory_free(n.ids[thread]);
    }
}

/* Collective: makes the threads' cells mean the same. */
static void unify_cells(const struct cell_rows *rows, struct sink *sinks, enum table_kind table,
                        struct numbering n, const struct ranks *ranks) {
    for (size_t i = 0; i < cell_rows_columns(rows); i++) {
        enum cell_kind kind = cell_rows_column(rows, i)->kind;
        if (kind == CELL_TEXT)
            number_texts(rows, i, sinks, table, n, ranks);
        for (struct sink *sink = sinks; kind == CELL_REAL && sink < sinks + n.threads; sink++)
            if (seen_by(sink, table, i) && !(seen_by(sink, table, i)->kinds >> CELL_REAL & 1))
                cells_make_real(&sink->cells[table].words, keys_of(table) + cell_rows_columns(rows),
                                keys_of(table) + i);
    }
}

static void move_bytes(struct buffer *to, struct buffer *from) {
    if (!to->size)
        SWAP(*to, *from);
    buffer_append(to, from->data, from->size);
    buffer_free(from);
}

void gather_dataset(struct dataset *dataset, struct sink *sinks, bool named, struct columns *columns,
                    const struct ranks *ranks) {
    int threads = omp_get_max_threads();
    struct numbering n = {threads, NEW(const struct name_table *, (size_t)threads),
                          NEW(int64_t *, (size_t)threads)};
    for (enum table_kind table = 0; table < TABLE_KINDS; table++) {
        dataset->rows[table].columns = columns_to_read(&columns[table]);
        unify_cells(&dataset->rows[table], sinks, table, n, ranks);
    }
    if (named)
        number_vertices(dataset, sinks, n, ranks);
    memory_free(n.tables);
    memory_free(n.ids);
    for (struct sink *sink = sinks; sink < sinks + threads; sink++) {
        edge_list_take(&dataset->edges, &sink->edges);
        move_bytes(&dataset->vertices, &sink->vertices);
        for (enum table_kind table = 0; table < TABLE_KINDS; table++)
            move_bytes(&dataset->rows[table].words, &sink->cells[table].words);
        dataset->facts.valued |= sink->valued;
    }
    dataset->facts.valued = ranks_reduce(ranks, REDUCE_MAX, dataset->facts.valued);
}
