#include "read/formats/table_row.h"

#include "read/formats/ids.h"
#include "read/headings/headings.h"
#include "read/table/judge.h"
#include "read/text/dictionary.h"

#include <math.h>

/* KONECT's rows have up to four fields, and need not all have as many. */
enum { MOST_OPTIONAL_FIELDS = 4 };

#define NEEDS_QUOTES "a field with the separator in it needs quotes"
#define FOR_LISTS "for lists of neighbours, set the dataset's \"format\" to \"adjacency\""

static struct field cell_of(const struct dialect *dialect, const struct row *row, enum column_role role) {
    return row_field(row, dialect->columns[role]);
}

/* In place, since copying a field that has just been written stalls the processor. */
static const struct field *end_of(const struct dialect *dialect, const struct row *row,
                                  enum column_role role) {
    static const struct field none = {""};
    return dialect->columns[role] < row_width(row) ? &row->fields[dialect->columns[role]] : &none;
}

static bool refuse_empty(const struct dialect *dialect, const struct row *row, int role, struct sink *sink) {
    int column = dialect->columns[role];
    if (row->cells > 1)
        return sink_fail(
            sink, row->start,
            "expected a vertex in column %d, but the row has none there; if the row is a title or a total, "
            "remove it; if rows may lack an end, list \"\" in the dataset's \"missing\"",
            column + 1);
    return sink_fail(
        sink, row->start, "expected a vertex in column %d, but the row has no %s; %s", column + 1,
        syntax_name(&dialect->syntax),
        dialect->has_header
            ? "if it is a note, remove it"
            : "if another character parts its columns, set the dataset's \"separator\"; " FOR_LISTS);
}

/* Among blanks, a last column of text may have several words, if the job has no use for it. */
static bool fits_header(const struct dialect *dialect, const struct row *row) {
    int last = (int)dialect->width - 1;
    return row->count <= dialect->width ||
           (*dialect->syntax.separator == ' ' && !dialect->names && !picks_reach(dialect->picks, last) &&
            dialect->columns[COLUMN_TARGET] < last && dialect->columns[COLUMN_WEIGHT] < last);
}

/* A further field must not be the rest of a name. */
static bool fits_rows_of_names(const struct dialect *dialect, const struct row *row) {
    return row->count < 2 || row->count == dialect->least_width ||
           (row->count <= dialect->width &&
            (row->count == 3 ? field_is_number(row->fields[2]) : *dialect->syntax.separator != ' '));
}

static bool fits_rows_of_integers(const struct dialect *dialect, const struct row *row) {
    return *dialect->syntax.separator != ' ' || row->count <= MOST_OPTIONAL_FIELDS ||
           row->count == dialect->least_width || !field_is_number(row->fields[2]) ||
           !field_is_number(row->fields[MOST_OPTIONAL_FIELDS]);
}

/* A row of another width than the rest shows a separator within a name, or a file that is no edge list. */
static bool has_right_width(const struct dialect *dialect, const struct row *row, struct sink *sink) {
    if (row->count == dialect->least_width && row->count == dialect->width)
        return true;
    if (dialect->has_header)
        return fits_header(dialect, row) ||
               sink_fail(sink, row->start,
                         "expected %zu fields, as in the header, but found %zu; " NEEDS_QUOTES,
                         dialect->width, row->count);
    if (!(dialect->names ? fits_rows_of_names : fits_rows_of_integers)(dialect, row))
        return sink_fail(
            sink, row->start, "expected %zu fields, as in other rows, but found %zu; %s" FOR_LISTS,
            GREATER(dialect->least_width, 2), row->count, dialect->names ? NEEDS_QUOTES "; " : "");
    if (dialect->may_be_lists && row->count > dialect->width &&
        field_is_digits(row_field(row, (int)dialect->width)))
        sink_note(sink, NOTE_WIDE_ROW, row->start,
                  "this row is longer than the first ones, and is read as one edge; " FOR_LISTS
                  ", and else to \"edges\"");
    return true;
}

static inline bool is_heading(const struct dialect *dialect, struct field cell, enum column_role role) {
    return cell.length && *cell.at == *dialect->headings[role] &&
           fields_equal(cell, field_of(dialect->headings[role]));
}

/* Files that were joined end to end repeat their header. */
static bool repeats_header(const struct dialect *dialect, const struct field *const ends[2]) {
    return is_heading(dialect, *ends[0], COLUMN_SOURCE) && is_heading(dialect, *ends[1], COLUMN_TARGET) &&
           (dialect->names || !field_is_number(*ends[0]));
}

/* The header of a joined file whose columns may stand elsewhere. */
static bool is_other_header(const struct dialect *dialect, const struct row *row,
                            const struct field *const ends[2]) {
    if (!dialect->names && !field_is_number(*ends[0]) && !field_is_number(*ends[1]) &&
        headings_count_usual(row, &(bool){0}) > 1)
        return true;
    bool found[2] = {0};
    for (int column = 0; dialect->header_is_row && column < row_width(row); column++)
        for (enum column_role role = COLUMN_SOURCE; role <= COLUMN_TARGET; role++)
            found[role] |=
                is_heading(dialect, row->fields[column], role) && !field_is_number(row->fields[column]);
    return found[COLUMN_SOURCE] && found[COLUMN_TARGET];
}

/* Counts the row if it has either of the watched names, and is no copy of the row that they come from. */
static void watch_row(const struct watch *watch, const struct field *const ends[2], struct sink *sink) {
    struct field names[2] = {{watch->names[0], watch->lengths[0]}, {watch->names[1], watch->lengths[1]}};
    sink->tally.echoes += fields_equal(*ends[0], names[0]) != fields_equal(*ends[1], names[1]) ||
                          fields_equal(*ends[0], names[1]) || fields_equal(*ends[1], names[0]);
}

/* As in networkx, an edge without the key weighs 1. */
static double weight_in_dictionary(const struct dialect *dialect, const struct row *row, struct sink *sink) {
    struct field rest = row_field(row, 2), key, value;
    double weight = 1;
    while (dictionary_take(&rest, &key, &value))
        if (fields_equal(key, field_of(dialect->headings[COLUMN_WEIGHT])))
            weight = real_of(value, dialect->notation, FLAW_WEIGHT, 1, sink);
    if (rest.length)
        sink_note(sink, FLAW_WEIGHT, row->start,
                  "expected a whole dictionary, as in {'weight': 2}, but found " FIELD_FORMAT,
                  FIELD_SHOWN(row_field(row, 2)));
    return weight;
}

/* The weight or the value, if the file has it as a finite number. */
static bool has_typed_real(const struct dialect *dialect, const struct row *row, double *real) {
    struct value value = row_value(row, dialect->columns[COLUMN_WEIGHT]);
    return kind_is_number(value.kind) && isfinite(*real = value_real(value));
}

static double weight_of(const struct reading *reading, const struct row *row, struct sink *sink) {
    const struct dialect *dialect = &reading->dialect;
    if (reading->has_weights && dialect->syntax.dictionaries)
        return weight_in_dictionary(dialect, row, sink);
    struct field cell = cell_of(dialect, row, COLUMN_WEIGHT);
    double real;
    if (has_typed_real(dialect, row, &real))
        return real;
    if (reading->has_weights && row->values && !cell.length)
        sink_note(
            sink, FLAW_WEIGHT, row->start,
            "expected a weight in column \"%s\", but it is null or NaN; \"where\" can leave out such rows",
            dialect->headings[COLUMN_WEIGHT]);
    else if (reading->has_weights && is_missing(reading, cell))
        sink_note(sink, FLAW_WEIGHT, row->start,
                  "expected a weight, but " FIELD_FORMAT " says that it is missing", FIELD_SHOWN(cell));
    else if (reading->has_weights)
        return real_of(cell, dialect->notation, FLAW_WEIGHT, 1, sink);
    else if (row->count > dialect->width && !dialect->has_header &&
             !reading->keys->columns[COLUMN_WEIGHT].none)
        sink_note(sink, FLAW_WEIGHT, row->start,
                  "this row has a weight, but the first rows have none; expected one in all or in none");
    return 1;
}

static inline bool add_edge(const struct dialect *dialect, const struct row *row, int64_t source,
                            int64_t target, double weight, struct sink *sink) {
    sink_add_edge(sink, row->start, source, target, weight);
    return !dialect->picks ||
           picks_take(dialect->picks, row, (int64_t[]){source, target, (int64_t)sort_key_of_real(weight)},
                      sink);
}

/* In a directed graph, a row that calls itself undirected is two arcs. */
static bool follow_direction(const struct reading *reading, const struct row *row, const int64_t ids[2],
                             double weight, struct sink *sink) {
    struct field cell = row_field(row, reading->dialect.direction_column);
    enum choice said = direction_of(cell), graph = (reading->first ? reading->first : reading)->directed;
    if (cell.length && !said)
        return sink_fail(sink, row->start,
                         "expected Directed or Undirected as the Type, but found " FIELD_FORMAT
                         "; the dataset's \"directed\" would overrule that column",
                         FIELD_SHOWN(cell));
    if (said == CHOICE_YES && graph == CHOICE_NO) {
        sink_ask_reread(sink, REREAD_AS_DIRECTED);
        return sink_fail(sink, row->start,
                         "this edge is directed, but the first ones are not; put a directed edge first");
    }
    return said != CHOICE_NO || graph == CHOICE_NO || ids[0] == ids[1] ||
           add_edge(&reading->dialect, row, ids[1], ids[0], weight, sink);
}

/* An empty end in a text may be a broken row, but a null is meant. It brings a warning, unless the job
 * expects it. */
static inline bool lacks_end(const struct reading *reading, const struct row *row, enum column_role role,
                             const struct field *cell, struct sink *sink) {
    if (is_missing(reading, *cell))
        return !row_value(row, reading->dialect.columns[role]).kind;
    if (cell->length || !row->values || row_value(row, reading->dialect.columns[role]).kind)
        return false;
    sink_note(sink, NOTE_NULL_END, row->start,
              "column \"%s\" is null or empty, so this row gives no %s; if that is meant, list \"\" in the "
              "dataset's \"missing\"",
              reading->dialect.headings[role],
              reading->edges ? "vertex" : "edge, but only its other end as a vertex");
    return true;
}

static inline bool read_end(const struct reading *reading, const struct row *row, enum column_role role,
                            const struct field *cell, struct sink *sink, int64_t *id) {
    struct value value = row_value(row, reading->dialect.columns[role]);
    if (value.kind == CELL_INTEGER && !reading->dialect.names) {
        *id = cell_integer(value.cell);
        return true;
    }
    return cell->length ? id_of(reading, cell, row->start, sink, id)
                        : refuse_empty(&reading->dialect, row, (int)role, sink);
}

/* Returns how many ends are not missing, which then come first in `ids`; or -1. */
static int read_ends(const struct reading *reading, const struct row *row, const struct field *const ends[2],
                     int64_t ids[2], struct sink *sink) {
    int count = 0;
    for (enum column_role role = COLUMN_SOURCE; role <= COLUMN_TARGET; role++)
        if (!lacks_end(reading, row, role, ends[role], sink) &&
            !read_end(reading, row, role, ends[role], sink, &ids[count++]))
            return -1;
    return count;
}

bool table_row_to_edge(const struct reading *reading, const struct row *row, struct sink *sink) {
    const struct dialect *dialect = &reading->dialect;
    const struct field *const ends[2] = {end_of(dialect, row, COLUMN_SOURCE),
                                         end_of(dialect, row, COLUMN_TARGET)};
    for (int end = 0; dialect->names && end < 2; end++)
        name_table_expect(&sink->names, ends[end]->at, ends[end]->length);
    if (dialect->header_is_row && repeats_header(dialect, ends))
        return true;
    if ((dialect->names ? dialect->header_is_row : (unsigned char)*ends[0]->at > '9') &&
        is_other_header(dialect, row, ends))
        return sink_fail(sink, row->start,
                         "this row is a header, and not the one that the file starts with; give the parts "
                         "that were joined here as a list of paths");
    if (!has_right_width(dialect, row, sink))
        return false;
    if (dialect->names && reading->findings->watch.kind)
        watch_row(&reading->findings->watch, ends, sink);
    sink->tally.rows++;
    enum row_fate fate = dialect->picks ? picks_test(dialect->picks, row, sink) : ROW_PASSES;
    if (fate != ROW_PASSES)
        return fate == ROW_FAILS;
    int64_t ids[2];
    int count = read_ends(reading, row, ends, ids, sink);
    if (count < 0)
        return false;
    if (count == 1)
        sink_add_vertex(sink, ids[0], NAN);
    if (count < 2)
        return true;
    double weight = reading->want_weights ? weight_of(reading, row, sink) : 1;
    return add_edge(dialect, row, ids[0], ids[1], weight, sink) &&
           (dialect->direction_column < 0 || follow_direction(reading, row, ids, weight, sink));
}

bool table_row_to_vertex(const struct reading *reading, const struct row *row, struct sink *sink) {
    const struct dialect *dialect = &reading->dialect;
    struct field cell = cell_of(dialect, row, COLUMN_SOURCE), value = cell_of(dialect, row, COLUMN_WEIGHT);
    bool repeats = dialect->header_is_row && is_heading(dialect, cell, COLUMN_SOURCE) &&
                   (!*dialect->headings[COLUMN_WEIGHT] || is_heading(dialect, value, COLUMN_WEIGHT));
    if (repeats && dialect->names && !*dialect->headings[COLUMN_WEIGHT])
        sink_note(sink, NOTE_ODD_ID, row->start,
                  "this row is read as a vertex, but could be the header again; if it is, remove it");
    else if ((!row->values && is_missing(reading, cell)) || (repeats && !field_is_number(cell)))
        return true;
    if (dialect->has_header && (dialect->columns[COLUMN_SOURCE] > 0 || dialect->picks) &&
        !has_right_width(dialect, row, sink))
        return false;
    enum row_fate fate = dialect->picks ? picks_test(dialect->picks, row, sink) : ROW_PASSES;
    if (fate != ROW_PASSES)
        return fate == ROW_FAILS;
    int64_t id;
    if (lacks_end(reading, row, COLUMN_SOURCE, &cell, sink))
        return true;
    if (!read_end(reading, row, COLUMN_SOURCE, &cell, sink, &id))
        return false;
    double real;
    if (!has_typed_real(dialect, row, &real))
        real = value.length && !is_missing(reading, value)
                   ? real_of(value, dialect->notation, FLAW_VALUE, NAN, sink)
                   : NAN;
    sink_add_vertex(sink, id, real);
    return !dialect->picks || picks_take(dialect->picks, row, &id, sink);
}
