#include "load/prepared/write_columns.h"

#include "load/prepared/format.h"

/* Collective. */
static bool repeats_weights(const struct column *column, const struct load *load) {
    const struct arcs *out = &load->graph.out;
    bool same = kind_is_number(column->kind) && !column->flaw && !load->facts.flaws[FLAW_WEIGHT].status &&
                out->weights;
    for (int64_t arc = 0; same && arc < out->offsets[load->graph.owned]; arc++)
        same = column->kind == CELL_REAL ? column->cells[arc] == sort_key_of_real(out->weights[arc])
                                         : real_is_whole(out->weights[arc]) &&
                                               column->cells[arc] == integer_cell((int64_t)out->weights[arc]);
    return ranks_reduce(load->graph.ranks, REDUCE_MIN, same);
}

/* Appends a word for each edge that this rank stands for: its cell or, without `cells`, that one of its keys.
 */
static void add_edge_words(struct buffer *words, const struct graph *graph, const cell_t *cells, size_t key) {
    for (slot_t row = 0; row < graph->owned; row++) {
        for (int64_t arc = graph->out.offsets[row]; arc < graph->out.offsets[row + 1]; arc++) {
            slot_t target = graph->out.targets[arc];
            cell_t keys[EDGE_KEYS] = {(cell_t)graph->ids[row], (cell_t)graph->ids[target],
                                      sort_key_of_real(arcs_weight(&graph->out, arc))};
            if (graph_row_stands_for(graph, row, target))
                BUFFER_PUSH(words, cell_t, cells ? cells[arc] : keys[key]);
        }
    }
}

static void add_texts(struct column_sections *s, const struct texts *texts) {
    if (!s->text_starts.size) {
        BUFFER_PUSH(&s->text_starts, size_t, 0);
        BUFFER_PUSH(&s->text_offsets, size_t, 0);
    }
    for (size_t i = 0; i < texts->count; i++) {
        buffer_append(&s->text_bytes, texts->bytes + texts->offsets[i],
                      texts->offsets[i + 1] - texts->offsets[i]);
        BUFFER_PUSH(&s->text_offsets, size_t, s->text_bytes.size);
    }
    BUFFER_PUSH(&s->text_starts, size_t, BUFFER_COUNT(&s->text_offsets, size_t) - 1);
}

static void add_cells(struct column_sections *s, enum table_kind table, const struct column *column,
                      const struct graph *graph) {
    struct buffer *words = &s->cells[table];
    for (size_t key = 0, keys = table == OF_EDGES && !words->size ? EDGE_KEYS : 0; key < keys; key++)
        add_edge_words(words, graph, NULL, key);
    if (table == OF_EDGES)
        add_edge_words(words, graph, column->cells, 0);
    else
        buffer_append(words, column->cells, graph->owned * sizeof *column->cells);
    if (column->kind == CELL_TEXT)
        add_texts(s, &column->names->held);
}

/* Every dataset has the vertices' first column, their id. */
struct column_sections column_sections_of(const struct load *load) {
    struct column_sections s = {0};
    for (enum table_kind table = 0; table < TABLE_KINDS; table++) {
        const struct columns *columns = &load->columns[table];
        for (size_t place = table == OF_VERTICES; place < columns_count(columns); place++) {
            const struct column *column = columns_at(columns, place);
            enum column_origin origin =
                table == OF_EDGES && column->origin == FROM_TABLE && repeats_weights(column, load)
                    ? FROM_WEIGHTS
                    : column->origin;
            BUFFER_PUSH(&s.facts, struct column_facts,
                        (struct column_facts){table, origin, column->kind,
                                              (columns->too_wide ? TABLE_TOO_WIDE : 0) |
                                                  (column->is_time ? COLUMN_OF_TIMES : 0)});
            buffer_append(&s.words, column->name, strlen(column->name) + 1);
            buffer_append(&s.words, column->flaw ? column->flaw : "",
                          column->flaw ? strlen(column->flaw) + 1 : 1);
            if (origin == FROM_TABLE)
                add_cells(&s, table, column, &load->graph);
        }
    }
    return s;
}

static void add(struct buffer *sections, uint32_t tag, const struct buffer *bytes) {
    if (bytes->size)
        sections_add(sections, tag, bytes->data, bytes->size);
}

void column_sections_add_to_head(const struct column_sections *columns, struct buffer *sections) {
    add(sections, COLUMNS, &columns->facts);
    add(sections, COLUMN_WORDS, &columns->words);
}

void column_sections_add_to_shard(const struct column_sections *columns, struct buffer *sections) {
    add(sections, CELLS + OF_VERTICES, &columns->cells[OF_VERTICES]);
    add(sections, CELLS + OF_EDGES, &columns->cells[OF_EDGES]);
    add(sections, TEXT_STARTS, &columns->text_starts);
    add(sections, TEXT_OFFSETS, &columns->text_offsets);
    if (columns->text_starts.size)
        sections_add(sections, TEXT_BYTES, columns->text_bytes.data, columns->text_bytes.size);
}

void column_sections_free(struct column_sections *columns) {
    buffer_free(&columns->facts);
    buffer_free(&columns->words);
    buffer_free(&columns->cells[OF_VERTICES]);
    buffer_free(&columns->cells[OF_EDGES]);
    buffer_free(&columns->text_starts);
    buffer_free(&columns->text_offsets);
    buffer_free(&columns->text_bytes);
}
