#include "read/formats/adjacency.h"

#include "read/formats/ids.h"
#include "read/formats/preamble.h"
#include "read/table/lists.h"

#include <math.h>

/* A neighbour with its weight, as in 2:0.5, must not pass for a name. */
static bool neighbor_of(const struct reading *reading, struct field cell, const char *start,
                        struct sink *sink, int64_t *id) {
    if (!reading->dialect.names && !field_is_digits(cell) && field_holds_numbers_apart(cell))
        return sink_fail(sink, start,
                         "expected one neighbour between %s, but found " FIELD_FORMAT
                         "; an adjacency list has no weights, and one \"separator\"",
                         syntax_name(&reading->dialect.list.between), FIELD_SHOWN(cell));
    return id_of(reading, &cell, start, sink, id);
}

/* Where no first line has two neighbours, nothing has shown what would part them. */
static void note_unsplit(struct field cell, const char *start, struct sink *sink) {
    for (size_t i = 0; !cell.quoted && i < cell.length; i++)
        if (strchr(",;| ", cell.at[i]))
            sink_note(sink, NOTE_WIDE_ROW, start,
                      FIELD_FORMAT
                      " is read as one neighbour, but could be several; set the dataset's \"separator\"",
                      FIELD_SHOWN(cell));
}

static bool parse_line(const struct reading *reading, struct list_line *line, const char *start,
                       struct sink *sink) {
    list_line_open(line, start, &reading->dialect.syntax, &reading->dialect.list);
    bool has_source = line->vertex.length && !is_missing(reading, line->vertex), has_edge = false;
    int64_t source = 0, target;
    if (has_source && !neighbor_of(reading, line->vertex, start, sink, &source))
        return false;
    for (struct field cell; list_line_take(line, &cell);) {
        if (!has_source && !is_missing(reading, line->vertex))
            return sink_fail(sink, start, "expected a vertex at the start of the line, before " FIELD_FORMAT,
                             FIELD_SHOWN(cell));
        if (is_missing(reading, cell))
            continue;
        if (!neighbor_of(reading, cell, start, sink, &target))
            return false;
        if (reading->dialect.may_be_lists)
            note_unsplit(cell, start, sink);
        if (has_source)
            sink_add_edge(sink, start, source, target, 1);
        else
            sink_add_vertex(sink, target, NAN);
        sink->tally.rows++;
        has_edge = true;
    }
    if (has_source && !has_edge)
        sink_add_vertex(sink, source, NAN);
    return !line->flags.unclosed ||
           sink_fail(sink, start, "a quote opens a name here, and no quote on the line closes it");
}

static void parse(const void *context, const struct block *block, struct sink *sink) {
    const struct reading *reading = context;
    struct list_line line = {0};
    for (const char *at = block->start; at < block->end; at = next_line(at)) {
        bool marked = is_comment(&reading->input, at);
        if (marked && reading->dialect.comments_anywhere)
            continue;
        if (marked)
            note_comment_mark(reading, at, field_of(""), sink);
        if (!parse_line(reading, &line, at, sink))
            break;
    }
    list_line_free(&line);
}

bool adjacency_begin(struct reading *reading, struct fault *fault) {
    if (!preamble_read(reading, fault))
        return false;
    struct question question = reading_question(reading);
    if (!judge_lists(&reading->dialect, &question, fault))
        return false;
    reading->has_rows = reading->dialect.has_rows;
    reading->parser.parse = parse;
    reading->parser.body = reading->dialect.body;
    return true;
}
