#include "load/prepared/read_columns.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "columns/place.h"

struct stored_column {
    struct column_facts facts;
    const char *name, *flaw;
    size_t cells, texts; /* its places among its table's columns that have cells, and among those of text */
};

struct catalog {
    struct buffer columns; /* struct stored_column */
    char *words;
    size_t with_cells[TABLE_KINDS];
};

static bool is_known(const struct column_facts *facts) {
    return facts->kind >= CELL_UNKNOWN && facts->kind <= CELL_VERTEX &&
           (facts->table == OF_EDGES
                ? facts->origin == FROM_TABLE || facts->origin == FROM_WEIGHTS
                : facts->table == OF_VERTICES && facts->origin >= FROM_TABLE && facts->origin <= FROM_VALUES);
}

static struct catalog read_catalog(struct prepared_file *file) {
    size_t count =
               (size_t)GREATER(section_reader_size(&file->head, COLUMNS), 0) / sizeof(struct column_facts),
           size = (size_t)GREATER(section_reader_size(&file->head, COLUMN_WORDS), 0), at = 0, texts = 0;
    struct catalog catalog = {.words = NEW_ZEROED(char, size + 2)};
    struct column_facts *facts = NEW(struct column_facts, count);
    if (count && prepared_file_read_head(file, COLUMNS, count, sizeof *facts, facts))
        prepared_file_read_head(file, COLUMN_WORDS, size, 1, catalog.words);
    for (size_t i = 0;
         i < count && prepared_file_expect(file, !file->damaged && at < size && is_known(&facts[i])); i++) {
        const char *name = catalog.words + at, *flaw = name + strlen(name) + 1;
        at = (size_t)(flaw - catalog.words) + strlen(flaw) + 1;
        BUFFER_PUSH(&catalog.columns, struct stored_column,
                    (struct stored_column){facts[i], name, flaw, catalog.with_cells[facts[i].table], texts});
        catalog.with_cells[facts[i].table] += facts[i].origin == FROM_TABLE;
        texts += facts[i].origin == FROM_TABLE && facts[i].kind == CELL_TEXT;
    }
    memory_free(facts);
    return catalog;
}

static void catalog_free(struct catalog *catalog) {
    buffer_free(&catalog->columns);
    memory_free(catalog->words);
}

/* A column's `place` is that in the catalog. */
void prepared_name_columns(struct prepared_file *file, struct columns *tables) {
    struct catalog catalog = read_catalog(file);
    for (size_t i = 0; i < BUFFER_COUNT(&catalog.columns, struct stored_column); i++) {
        const struct stored_column *stored = &BUFFER_ITEMS(&catalog.columns, struct stored_column)[i];
        struct columns *table = &tables[stored->facts.table];
        struct column *column = columns_add(table, stored->name, (enum column_origin)stored->facts.origin, i);
        column->is_time = stored->facts.flags & COLUMN_OF_TIMES;
        column->flaw = *stored->flaw ? memory_format("%s", stored->flaw) : NULL;
        table->too_wide = stored->facts.flags & TABLE_TOO_WIDE;
    }
    if (!catalog.columns.size && file->valued)
        columns_add(&tables[OF_VERTICES], "value", FROM_VALUES, 0);
    catalog_free(&catalog);
}

/* NULL if the file has been replaced since its columns were named. */
static const struct stored_column *stored_as(struct prepared_file *file, const struct catalog *catalog,
                                             enum table_kind table, const struct column *column) {
    const struct stored_column *stored =
        column->place < BUFFER_COUNT(&catalog->columns, struct stored_column)
            ? &BUFFER_ITEMS(&catalog->columns, struct stored_column)[column->place]
            : NULL;
    return prepared_file_expect(file, stored && stored->facts.table == table &&
                                          stored->facts.origin == FROM_TABLE &&
                                          strcmp(stored->name, column->name) == 0)
               ? stored
               : NULL;
}

/* Appends this rank's share of the open shard's rows. The file has them column by column. */
static void read_rows(struct prepared_file *file, const struct catalog *catalog, enum table_kind table,
                      struct pieces pieces, struct cell_rows *rows) {
    size_t keys = keys_of(table), stored_keys = table == OF_EDGES ? keys : 0,
           width = keys + cell_rows_columns(rows),
           total = (size_t)GREATER(section_reader_size(&file->open.reader, CELLS + table), 0) /
                   sizeof(cell_t) / GREATER(stored_keys + catalog->with_cells[table], 1),
           first = share_start(total, pieces.first, pieces.count),
           count = share_start(total, pieces.last, pieces.count) - first;
    if (!prepared_file_expect(file, table == OF_EDGES || total == file->open.facts->owned) || !count)
        return;
    cell_t *words = buffer_extend(&rows->words, count * width * sizeof *words), *run = NEW(cell_t, count);
    for (size_t word = 0; word < width; word++) {
        const struct stored_column *stored =
            word < keys ? NULL : stored_as(file, catalog, table, cell_rows_column(rows, word - keys));
        if (!prepared_file_read(file, stored || stored_keys ? CELLS + table : IDS,
                                (stored ? stored_keys + stored->cells : word) * total + first, count,
                                sizeof *run, run))
            break;
        for (size_t row = 0; row < count; row++)
            words[row * width + word] = run[row];
    }
    memory_free(run);
}

static struct texts read_texts(struct prepared_file *file, size_t number) {
    struct buffer offsets = {0}, bytes = {0};
    BUFFER_PUSH(&offsets, size_t, 0);
    buffer_reserve(&bytes, 0);
    for (struct pieces pieces = {0}; prepared_file_next_pieces(file, &pieces);) {
        int64_t bounds[2];
        if (!prepared_file_read(file, TEXT_STARTS, number, 2, sizeof *bounds, bounds) ||
            !prepared_file_expect(file,
                                  offsets_rise(bounds, 1) &&
                                      bounds[1] <= section_reader_size(&file->open.reader, TEXT_OFFSETS)))
            break;
        uint64_t total = (uint64_t)(bounds[1] - bounds[0]),
                 first = share_start(total, pieces.first, pieces.count);
        prepared_file_read_texts(file, TEXT_OFFSETS, (size_t)bounds[0] + first,
                                 share_start(total, pieces.last, pieces.count) - first, &offsets, &bytes);
    }
    return (struct texts){BUFFER_COUNT(&offsets, size_t) - 1, BUFFER_ITEMS(&offsets, size_t), bytes.data};
}

/* Collective. */
static bool read_kind(struct prepared_file *file, const struct stored_column *stored, struct column *column,
                      struct fault *fault) {
    column->kind = (enum cell_kind)stored->facts.kind;
    if (column->kind != CELL_TEXT)
        return true;
    struct texts held = read_texts(file, stored->texts);
    if (prepared_file_agree(file, fault))
        column->names = names_hold(held, file->ranks);
    else
        texts_free(&held);
    return column->names;
}

/* Collective. */
static bool read_table(struct prepared_file *file, const struct catalog *catalog, enum table_kind table,
                       struct cell_rows *rows, struct fault *fault) {
    for (size_t i = 0; i < cell_rows_columns(rows); i++)
        stored_as(file, catalog, table, cell_rows_column(rows, i));
    for (struct pieces pieces = {0}; rows->columns.size && prepared_file_next_pieces(file, &pieces);)
        read_rows(file, catalog, table, pieces, rows);
    bool good = prepared_file_agree(file, fault);
    for (size_t i = 0; i < cell_rows_columns(rows) && good; i++) {
        const struct stored_column *stored = stored_as(file, catalog, table, cell_rows_column(rows, i));
        good = stored && read_kind(file, stored, cell_rows_column(rows, i), fault);
    }
    return good;
}

bool prepared_read_columns(struct prepared_file *file, struct load *load, struct fault *fault) {
    struct cell_rows vertices = {.columns = columns_to_read(&load->columns[OF_VERTICES])},
                     edges = {.columns = columns_to_read(&load->columns[OF_EDGES])};
    if (!vertices.columns.size && !edges.columns.size)
        return true;
    struct catalog catalog = read_catalog(file);
    bool good = read_table(file, &catalog, OF_VERTICES, &vertices, fault);
    if (good)
        columns_place_vertices(&vertices, &load->graph, load->names);
    good = good && read_table(file, &catalog, OF_EDGES, &edges, fault);
    if (good)
        columns_place_edges(&edges, &load->graph, load->graph.multiple ? REPEATS_KEEP : REPEATS_MIN);
    cell_rows_free(&vertices);
    cell_rows_free(&edges);
    catalog_free(&catalog);
    return good;
}
