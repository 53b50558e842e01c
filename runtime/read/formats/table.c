#include "read/formats/table.h"

#include "base/text.h"
#include "read/formats/dialect_guess.h"
#include "read/text/quick.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

/* KONECT's rows have up to four fields, and need not all have as many. */
enum { MOST_OPTIONAL_FIELDS = 4 };

static bool name_of(struct field field, struct sink *sink, int64_t *id) {
    if (field.length > LONGEST_NAME)
        return sink_fail(sink, field.at, "a name is longer than the limit of %d bytes", LONGEST_NAME);
    if (memchr(field.at, 0, field.length))
        return sink_fail(sink, field.at, "a name holds a zero byte; expected text");
    struct buffer plain = {0}, converted = {0};
    const char *place = field.at;
    if (field.doubled_quotes) {
        for (size_t i = 0; i < field.length; i += field.at[i] == '"' ? 2 : 1)
            BUFFER_PUSH(&plain, char, field.at[i]);
        field = (struct field){plain.data, plain.size, false};
    }
    if (!text_is_utf8(field.at, field.length)) {
        text_convert_legacy(&converted, field.at, field.length);
        field = (struct field){converted.data, converted.size, false};
        sink_note(sink, NOTE_LEGACY_TEXT, place,
                  "a name is not in UTF-8, and is read as Windows-1252: " FIELD_FORMAT, FIELD_SHOWN(field));
    }
    *id = name_table_intern(&sink->names, field.at, field.length);
    buffer_free(&plain);
    buffer_free(&converted);
    return true;
}

static bool id_of(const struct dialect *dialect, const struct row *row, int role, struct sink *sink,
                  int64_t *id) {
    struct field field = row_field(row, dialect->columns[role]);
    if (!field.length)
        return sink_fail(sink, row->start, "expected a vertex in column %d, but the row has none there",
                         dialect->columns[role] + 1);
    if (dialect->names)
        return name_of(field, sink, id);
    if (dialect->separator == ';' && field.length > 4 && field.at[field.length - 4] == '.' &&
        !field_decimal_mark(field) && field_is_number(field))
        return sink_fail(sink, row->start,
                         "the id " FIELD_FORMAT " could be a fraction or thousands; write it in plain "
                         "digits, or set the dataset's \"ids\": \"name\"",
                         FIELD_SHOWN(field));
    return field_to_integer(field, id) ||
           sink_fail(sink, row->start,
                     "expected a 64-bit integer as an id, but found " FIELD_FORMAT
                     "; if ids are text, set the dataset's \"ids\": \"name\"",
                     FIELD_SHOWN(field));
}

/* A row of another width than the rest shows a separator within a name, or a file that is no edge list. */
static bool has_right_width(const struct dialect *dialect, const struct row *row, struct sink *sink) {
    bool blanks = dialect->separator == ' ', fits;
    if (dialect->has_header)
        fits = row->count <= dialect->width ||
               (blanks && !dialect->names && dialect->columns[COLUMN_TARGET] + 1 < (int)dialect->width &&
                dialect->columns[COLUMN_WEIGHT] + 1 < (int)dialect->width);
    else if (dialect->names)
        fits =
            row->count < 2 || row->count == dialect->least_width ||
            (row->count <= dialect->width && (row->count == 3 ? field_is_number(row->fields[2]) : !blanks));
    else
        fits = !blanks || row->count <= MOST_OPTIONAL_FIELDS || row->count == dialect->least_width ||
               !field_is_number(row->fields[2]) || !field_is_number(row->fields[MOST_OPTIONAL_FIELDS]);
    return fits || sink_fail(sink, row->start, "expected %zu fields, as in the %s, but found %zu; %s",
                             dialect->has_header ? dialect->width : dialect->least_width,
                             dialect->has_header ? "header" : "other rows", row->count,
                             dialect->names || dialect->has_header
                                 ? "a field with the separator in it needs quotes"
                                 : "for lists of neighbours, set the dataset's \"format\" to \"metis\"");
}

static bool parse_edge(const struct reading *reading, const struct row *row, struct sink *sink) {
    const struct dialect *dialect = &reading->dialect;
    int64_t source, target;
    if (!has_right_width(dialect, row, sink) || !id_of(dialect, row, COLUMN_SOURCE, sink, &source) ||
        !id_of(dialect, row, COLUMN_TARGET, sink, &target))
        return false;
    double weight = 1;
    if (reading->want_weights && reading->has_weights)
        weight =
            real_of(row_field(row, dialect->columns[COLUMN_WEIGHT]), dialect->notation, FLAW_WEIGHT, 1, sink);
    else if (reading->want_weights && row->count > dialect->width && !dialect->has_header)
        sink_note(sink, FLAW_WEIGHT, row->start,
                  "this row has a weight, but the first rows have none; expected one in all or in none");
    sink_add_edge(sink, row->start, source, target, weight);
    sink->tally.rows++;
    return true;
}

static bool parse_vertex(const struct reading *reading, const struct row *row, struct sink *sink) {
    const struct dialect *dialect = &reading->dialect;
    int64_t id;
    if (!id_of(dialect, row, COLUMN_SOURCE, sink, &id))
        return false;
    struct field value = row_field(row, dialect->columns[COLUMN_WEIGHT]);
    sink_add_vertex(sink, id, value.length ? real_of(value, dialect->notation, FLAW_VALUE, NAN, sink) : NAN);
    return true;
}

/* Among numbers, spaces may stand for tabs, and a comment may follow a row. */
static void split(const struct dialect *dialect, struct row *row, const char *at, const char *end) {
    row_split(row, at, end, dialect->separator);
    if (dialect->names)
        return;
    if (dialect->separator == '\t' && row->count == 1)
        row_split(row, at, end, ' ');
    for (size_t column = 1; dialect->separator == ' ' && column < LESSER(row->count, MOST_COLUMNS_READ);
         column++)
        if (row->fields[column].length && *row->fields[column].at == '#')
            row->count = column;
}

static void parse_rows(const void *context, const struct block *block, struct sink *sink) {
    const struct reading *reading = context;
    const struct dialect *dialect = &reading->dialect;
    const int *columns = dialect->columns;
    bool of_edges = columns[COLUMN_TARGET] >= 0;
    bool clean = !dialect->names && columns[COLUMN_SOURCE] == 0 && columns[COLUMN_TARGET] == 1 &&
                 (columns[COLUMN_WEIGHT] == 2 || !reading->has_weights);
    struct quick_form form = {0,
                              dialect->separator,
                              (char)(dialect->separator == ' ' ? '\t' : dialect->separator),
                              reading->has_weights,
                              reading->has_weights && reading->want_weights,
                              dialect->notation.mark != ',',
                              0,
                              INT64_MAX};
    struct row row;
    for (const char *at = block->start;
         (at = clean ? quick_edges(&form, at, block->end, sink) : at) < block->end; at = row.next) {
        if (!dialect->names && is_comment(at)) {
            row.next = next_line(at);
            continue;
        }
        split(dialect, &row, at, block->end);
        if (row.unclosed) {
            sink_fail(sink, at, "a quote opens a field here, and no quote closes it");
            return;
        }
        if (row.count && !(of_edges ? parse_edge(reading, &row, sink) : parse_vertex(reading, &row, sink)))
            return;
    }
}

/* A quoted field may hold line ends. A row that stays open for longer than any name is left to the parser. */
static size_t whole_rows(const void *context, const char *start, const char *end) {
    const struct dialect *dialect = &((const struct reading *)context)->dialect;
    struct row row;
    for (const char *at = start; at < end; at = row.next) {
        row.next = next_line(at);
        if ((!dialect->names && is_comment(at)) || !memchr(at, '"', (size_t)(row.next - at)))
            continue;
        row_split(&row, at, end, dialect->separator);
        if (row.unclosed && end - at < 16 * (ptrdiff_t)LONGEST_NAME)
            return (size_t)(at - start);
    }
    return (size_t)(end - start);
}

static void set_parser(struct reading *reading) {
    reading->parser = (struct parser){parse_rows, reading, reading->dialect.body,
                                      reading->dialect.has_quotes ? whole_rows : NULL, false};
}

/* KONECT's first comment gives the kind of graph, and its second the counts. */
static bool read_konect(struct reading *reading, const char *line, struct fault *fault) {
    const char *at = line + 1;
    struct field kind = take_word(&at);
    if (field_is(kind, "bip"))
        return reading_fail(reading, line, fault,
                            "this is a bipartite KONECT graph (`%% bip`), whose two sides share numbers; "
                            "give one side other ids, and remove this line");
    if (!field_is(kind, "sym") && !field_is(kind, "asym"))
        return true;
    reading->directed = field_is(kind, "sym") ? CHOICE_NO : CHOICE_YES;
    reading->because = field_is(kind, "sym") ? "KONECT's `% sym`" : "KONECT's `% asym`";
    at = next_line(line);
    reading->claim_line = 1 + count_lines(reading->input.head.data, at);
    if (at >= reading->input.head_end || *at++ != '%' || !take_count(&at, &reading->claim.rows))
        reading->claim.rows = -1;
    return true;
}

static void read_snap(struct reading *reading, const char *line) {
    const char *at = line + 1;
    struct field first = take_word(&at), second = take_word(&at);
    bool undirected = field_is(first, "undirected");
    if ((undirected || field_is(first, "directed")) && second.length >= 5 &&
        strncasecmp(second.at, "graph", 5) == 0) {
        reading->directed = undirected ? CHOICE_NO : CHOICE_YES;
        reading->because = undirected ? "`# Undirected graph`" : "`# Directed graph`";
    }
    int64_t edges;
    if (field_is(first, "nodes:") && field_is(take_word(&at), "edges:") && take_count(&at, &edges)) {
        reading->claim.rows = edges;
        reading->claim_line = 1 + count_lines(reading->input.head.data, line);
    }
}

bool table_begin(struct reading *reading, struct fault *fault) {
    const char *line = reading_first_line(reading, ""), *last = reading_first_line(reading, "#%");
    if (line && *line == '%' && !read_konect(reading, line, fault))
        return false;
    for (; line && line < (last ? last : reading->input.head_end); line = next_line(line))
        if (*line == '#')
            read_snap(reading, line);
    if (!dialect_of_edges(&reading->dialect, &reading->input, reading->spec,
                          reading->first ? &reading->first->dialect : NULL, reading->console, fault))
        return false;
    reading->row_noun = "edges";
    reading->has_rows = reading->dialect.has_rows;
    reading->has_weights = reading->dialect.columns[COLUMN_WEIGHT] >= 0;
    reading->weight_flaw = reading->dialect.weight_doubt;
    set_parser(reading);
    return true;
}

void table_begin_vertices(struct reading *reading) {
    dialect_of_vertices(&reading->dialect, &reading->input, &reading->first->dialect,
                        (struct notation){reading->spec->decimal, true});
    set_parser(reading);
}
