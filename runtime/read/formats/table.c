#include "read/formats/table.h"

#include "read/formats/ids.h"
#include "read/formats/preamble.h"
#include "read/formats/table_row.h"
#include "read/table/judge.h"
#include "read/table/vertex_table.h"
#include "read/text/quick.h"

/* Among numbers, spaces may stand for tabs, and a comment may follow a row. */
static void split(const struct reading *reading, struct row *row, const char *at, const char *end) {
    const struct dialect *dialect = &reading->dialect;
    row_split(row, at, end, &dialect->syntax);
    if (dialect->names)
        return;
    if (*dialect->syntax.separator == '\t' && row->cells == 1)
        row_split(row, at, end, &(struct syntax){" "});
    for (int column = 1; *dialect->syntax.separator == ' ' && column < row_width(row); column++)
        if (row->fields[column].length && *row->fields[column].at == '#' &&
            is_comment_mark(&reading->input, '#'))
            row->count = (size_t)column;
}

/* Whether a line of two plain integers and perhaps a weight means just that. */
static bool has_clean_lines(const struct reading *reading) {
    const struct dialect *dialect = &reading->dialect;
    const int *columns = dialect->columns;
    const char *separator = dialect->syntax.separator;
    bool clean = !dialect->names && !dialect->picks && columns[COLUMN_SOURCE] == 0 &&
                 columns[COLUMN_TARGET] == 1 && (columns[COLUMN_WEIGHT] == 2 || !reading->has_weights) &&
                 !dialect->syntax.dictionaries && !separator[1] && !strchr("0123456789.", *separator);
    for (size_t i = 0; i < reading->keys->missing.count; i++)
        clean &= !field_is_number(field_of(reading->keys->missing.items[i])) ||
                 *reading->keys->missing.items[i] == '-';
    return clean;
}

static void parse_rows(const void *context, const struct block *block, struct sink *sink) {
    const struct reading *reading = context;
    const struct dialect *dialect = &reading->dialect;
    bool of_edges = dialect->columns[COLUMN_TARGET] >= 0, clean = has_clean_lines(reading);
    char separator = *dialect->syntax.separator;
    struct quick_form form = {0,
                              separator,
                              (char)(separator == ' ' ? '\t' : separator),
                              reading->has_weights,
                              reading->has_weights && reading->want_weights,
                              dialect->notation.mark != ',',
                              0,
                              INT64_MAX};
    struct field room[MOST_COLUMNS_READ];
    struct row row = {.fields = room};
    for (const char *at = block->start;
         (at = clean ? quick_edges(&form, at, block->end, sink) : at) < block->end; at = row.next) {
        bool marked = is_comment(&reading->input, at);
        if (marked && dialect->comments_anywhere) {
            row.next = next_line(at);
            continue;
        }
        split(reading, &row, at, block->end);
        if (marked)
            note_comment_mark(reading, at, row_field(&row, dialect->columns[COLUMN_TARGET]), sink);
        if (row.unclosed) {
            if (!block->first_line) /* the block may have been cut within the field */
                sink_ask_reread(sink, REREAD_IN_ORDER);
            sink_fail(sink, at, "a quote opens a field here, and no quote closes it");
            return;
        }
        if (row.count &&
            !(of_edges ? table_row_to_edge(reading, &row, sink) : table_row_to_vertex(reading, &row, sink)))
            return;
    }
}

/* A quoted field may hold line ends. A row that stays open for longer than any name is left to the parser. */
static size_t whole_rows(const void *context, const char *start, const char *end) {
    const struct reading *reading = context;
    struct field room[MOST_COLUMNS_READ];
    struct row row = {.fields = room};
    for (const char *at = start, *quote; (quote = memchr(at, '"', (size_t)(end - at))); at = row.next) {
        at += whole_lines(at, (size_t)(quote + 1 - at));
        row.next = next_line(at);
        if (reading->dialect.comments_anywhere && is_comment(&reading->input, at))
            continue;
        row_split(&row, at, end, &reading->dialect.syntax);
        if (row.unclosed && end - at < 16 * (ptrdiff_t)LONGEST_NAME)
            return (size_t)(at - start);
    }
    return (size_t)(end - start);
}

static void set_parser(struct reading *reading) {
    reading->parser = (struct parser){parse_rows, reading, reading->dialect.body, whole_rows,
                                      reading->dialect.spans_lines || reading->rereads & REREAD_IN_ORDER};
}

bool table_begin(struct reading *reading, struct fault *fault) {
    if (!reading->part && !preamble_read(reading, fault))
        return false;
    struct question question = reading_question(reading);
    const struct dialect *dialect = &reading->dialect;
    if (!judge_edges(&reading->dialect, &question, fault))
        return false;
    if (dialect->directed && !reading->first) {
        reading->directed = reading->rereads & REREAD_AS_DIRECTED ? CHOICE_YES : dialect->directed;
        reading->because = "its Type column";
    }
    reading->has_rows = dialect->has_rows;
    reading->has_weights = dialect->columns[COLUMN_WEIGHT] >= 0;
    reading->weight_flaw = dialect->weight_doubt;
    set_parser(reading);
    return true;
}

bool table_begin_vertices(struct reading *reading, struct fault *fault) {
    struct question question = reading_question(reading);
    if (!judge_vertices(&reading->dialect, &question, fault))
        return false;
    reading->has_rows = reading->dialect.has_rows || (!reading->part && !reading->input.ended);
    reading->weight_flaw = reading->dialect.weight_doubt;
    set_parser(reading);
    return true;
}
