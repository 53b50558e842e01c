#include "read/table/shapes.h"

#include "base/memory.h"

#define IF_EDGES "if it is a list of edges, set the dataset's \"format\" to \"edges\""

/* Any of these keys says that the file is a list of edges. */
static bool is_settled(const struct evidence *e) {
    return e->asked.spec->format || e->asked.has_preamble || table_states_columns(e->asked.keys) ||
           e->asked.keys->column_names.count || e->sample.syntax.dictionaries;
}

static bool is_numbers_from(const struct row *row, int column) {
    while (column < row_width(row) && (!row->fields[column].length || field_is_number(row->fields[column])))
        column++;
    return column >= row_width(row);
}

/* The first row's cells are also the first cells of the others, in order. R writes no cell in the corner. */
static bool is_labelled_matrix(const struct sample *sample, int corner) {
    const struct row *top = &sample->rows[0];
    int labels = (int)LESSER(top->count, INT32_MAX) - corner;
    bool is = labels > 1 && (sample->whole ? sample->count - 1 == labels : sample->count - 1 <= labels) &&
              !field_is_number(top->fields[0]) && (corner || sample->rows[1].count == top->count + 1);
    for (int i = 1; is && i < sample->count; i++)
        is = fields_equal(sample_field(sample, i, 0), row_field(top, i - 1 + corner)) &&
             is_numbers_from(&sample->rows[i], 1);
    return is;
}

static bool is_in_brackets(const struct row *row) {
    static const char openers[] = "([{<", closers[] = ")]}>";
    struct field first = row->fields[0];
    const char *opener = first.length && !first.quoted && *first.at ? strchr(openers, *first.at) : NULL;
    if (!opener || row->count < 2)
        return false;
    char closer = closers[opener - openers];
    return !memchr(first.at, closer, first.length) &&
           memchr(first.at, closer, (size_t)(row->next - first.at));
}

bool shapes_refuse(struct evidence *e, struct fault *fault) {
    const struct sample *sample = &e->sample;
    const char *top = sample->rows[0].start;
    if (!is_settled(e) && sample->count > 2 &&
        (is_labelled_matrix(sample, 1) || is_labelled_matrix(sample, 0)))
        return evidence_fail(
            e, top, fault,
            "expected a row for each edge, but this is a matrix with a row and a column for each vertex; "
            "export its edges, as with networkx.to_pandas_edgelist(networkx.from_pandas_adjacency(frame))");
    int bracketed = 0;
    for (int i = 0; i < sample->count; i++)
        bracketed += is_in_brackets(&sample->rows[i]);
    if (2 * bracketed > sample->count && e->asked.spec->ids != IDS_NAME)
        return evidence_fail(e, top, fault,
                             "expected plain rows, but the %s here stand within brackets or parentheses; "
                             "remove the brackets, or if they belong to the names, put each name in quotes",
                             syntax_name(&sample->syntax));
    return true;
}

/* Square, with nothing on its diagonal or nothing but 0 and 1. */
static bool is_dense_matrix(struct evidence *e) {
    const struct sample *sample = &e->sample;
    int64_t size = (int64_t)e->dialect->width - e->lead, cell;
    if (size < 3 || (sample->whole ? evidence_rows(e) != size : evidence_rows(e) > size))
        return false;
    bool hollow = true, binary = true, symmetric = true;
    for (int i = 0; i < evidence_rows(e); i++) {
        const struct row *row = &sample->rows[e->first + i];
        if (row->count != e->dialect->width || !is_numbers_from(row, e->lead))
            return false;
        hollow &= field_to_integer(row_field(row, e->lead + i), &cell) && !cell;
        for (int column = 0; (binary || symmetric) && e->lead + column < row_width(row); column++) {
            binary &= field_to_integer(row->fields[e->lead + column], &cell) && (cell == 0 || cell == 1);
            symmetric &= column > i || fields_equal(row->fields[e->lead + column],
                                                    sample_field(sample, e->first + column, e->lead + i));
        }
    }
    return hollow || binary || (symmetric && size > 3);
}

/* Names down the side, other names along the top, and numbers between. */
static bool is_cross_table(struct evidence *e) {
    bool is = e->header && e->lead == 1 && !e->shift && !evidence_heading(e, 0).length &&
              e->grounds[COLUMN_SOURCE] == BY_PLACE && evidence_column(e, 0)->type == TYPE_TEXT;
    for (int i = e->first; is && i < e->sample.count; i++)
        is = is_numbers_from(&e->sample.rows[i], 1);
    return is;
}

/* Whether a cell has several parts, which are all integers like the sources, or of which one is a source. */
static bool is_list(struct field cell, const struct profile *sources) {
    int parts = 0, integers = 0, known = 0;
    for (size_t start = 0, end = 0; start < cell.length; start = ++end) {
        while (end < cell.length && !strchr(",;| []{}'\"", cell.at[end]))
            end++;
        struct field part = {cell.at + start, end - start};
        parts += part.length > 0;
        integers += field_is_digits(part);
        known += part.length && profile_has(sources, part);
    }
    return (parts > 1 || (parts && *cell.at == '[')) && !profile_has(sources, cell) &&
           (sources->type == TYPE_INTEGER ? integers == parts : known > 0);
}

static bool has_lists_in_cells(struct evidence *e) {
    const int *ends = e->dialect->columns;
    const struct profile *sources = evidence_column(e, ends[0]);
    int lists = 0, colons = 0;
    for (int i = e->first; e->dialect->names && i < e->sample.count; i++) {
        struct field source = sample_field(&e->sample, i, ends[0]);
        lists += is_list(sample_field(&e->sample, i, ends[1]), sources);
        colons += source.length && !source.quoted && source.at[source.length - 1] == ':';
    }
    return colons == evidence_rows(e) ||
           (lists && (sources->type == TYPE_INTEGER || 4 * lists >= evidence_rows(e)));
}

/* Whether the columns after the ends hold what the target does. */
static bool goes_on_like_target(struct evidence *e, bool in_size) {
    const struct profile *target = evidence_column(e, e->dialect->columns[COLUMN_TARGET]);
    for (int column = e->lead + 2; column < LESSER(evidence_width(e), e->lead + 8); column++) {
        const struct profile *it = evidence_column(e, column);
        bool kin = it->type == TYPE_INTEGER ? profiles_are_alike(it, target)
                                            : profiles_overlap(it, evidence_column(e, e->lead)) > 0;
        if (it->type != target->type || it->times != target->times || (in_size && !kin))
            return false;
    }
    return true;
}

/* Each vertex heads one row. Rows of one length, as of the k nearest neighbours, must be longer than a
 * weighted edge. */
static bool has_lists_in_rows(struct evidence *e) {
    const struct dialect *dialect = e->dialect;
    bool ragged = dialect->least_width != dialect->width && dialect->width > 2;
    return !e->header && (ragged ? goes_on_like_target(e, false)
                                 : evidence_width(e) - e->lead > 3 && goes_on_like_target(e, true));
}

void shapes_doubt(struct evidence *e) {
    if (is_settled(e) || !evidence_rows(e))
        return;
    const struct profile *sources = evidence_column(e, e->dialect->columns[COLUMN_SOURCE]);
    bool once_each = sources->distinct == sources->filled;
    if (is_dense_matrix(e) || is_cross_table(e))
        evidence_doubt(e, NULL,
                       "each row is read as one edge, but this looks like a matrix, of which only Matrix "
                       "Market's form is read; " IF_EDGES);
    else if ((once_each && evidence_rows(e) > 1 && has_lists_in_rows(e)) ||
             ((once_each || sources->type == TYPE_INTEGER) && has_lists_in_cells(e)))
        evidence_doubt(
            e, NULL,
            "each row is read as one edge, but could be a vertex and all its neighbours; set the dataset's "
            "\"format\" to \"adjacency\" or \"edges\"");
    e->dialect->may_be_lists = !e->doubted && !e->header && once_each;
}

static bool could_be_row(struct evidence *e, const struct row *row) {
    const struct input *input = e->asked.input;
    struct field source = row_field(row, 0), target = row_field(row, 1);
    if (source.length < 2 || is_blank(source.at[1]) || is_comment_mark(input, source.at[1]) || !target.length)
        return false;
    bool tagged = is_comment_mark(input, *target.at);
    if (!e->sample.count)
        return tagged;
    if (row->count < e->dialect->least_width || row->count > e->dialect->width)
        return false;
    for (int end = 0; end < 2; end++) {
        const struct profile *column = evidence_column(e, e->dialect->columns[end]);
        tagged |= profile_has(column, source) || profile_has(column, target);
    }
    return tagged || e->dialect->has_tags;
}

void shapes_doubt_comments(struct evidence *e) {
    const struct input *input = e->asked.input;
    if (e->asked.keys->comments || e->header || (e->sample.count && !e->dialect->names))
        return;
    struct row row = {.fields = NEW(struct field, MOST_COLUMNS_READ)};
    const char *end = e->sample.count ? e->sample.rows[0].start : input->head_end;
    for (const char *at = input->head.data; at < end; at = next_line(at)) {
        row_split(&row, at, next_line(at), &e->sample.syntax);
        if (!e->sample.count && row.count < 2)
            row_split(&row, at, next_line(at), &(struct syntax){","});
        if (is_comment(input, at) && could_be_row(e, &row)) {
            evidence_warn(e, at,
                          "this line is skipped as a comment, but could be an edge from " FIELD_FORMAT
                          "; set the dataset's \"comments\" to \"\" or to \"%c\"",
                          FIELD_SHOWN(row.fields[0]), *skip_blanks(at));
            break;
        }
    }
    memory_free(row.fields);
}
