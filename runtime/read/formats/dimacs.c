#include "read/formats/dimacs.h"

#include <math.h>

static bool parse_value(const struct reading *reading, const char *at, struct sink *sink) {
    int64_t id;
    if (!take_vertex(reading, &at, sink, &id))
        return false;
    sink_add_vertex(sink, id, real_of(take_word(&at), (struct notation){'.', false}, FLAW_VALUE, NAN, sink));
    return true;
}

static bool parse_line(const struct reading *reading, const char *at, struct sink *sink) {
    if (is_line_end(*at) || *at == 'c')
        return true;
    if (!reading->prefix)
        return parse_entry(reading, at, sink);
    if (*at == reading->prefix && is_blank(at[1]))
        return parse_entry(reading, at + 1, sink);
    if (*at == 'n' && is_blank(at[1]) && reading->prefix == 'e')
        return parse_value(reading, at + 1, sink);
    struct field word = take_word(&at);
    return sink_fail(sink, word.at, "expected a line that starts with `%c` or `c`, but found " FIELD_FORMAT,
                     reading->prefix, FIELD_SHOWN(word));
}

static void parse(const void *context, const struct block *block, struct sink *sink) {
    for (const char *at = block->start;
         (at = parse_clean_entries(context, at, block->end, sink)) < block->end; at = next_line(at))
        if (!parse_line(context, skip_blanks(at), sink))
            return;
}

bool dimacs_is_problem(const char *line) {
    int64_t count;
    return field_is(take_word(&line), "p") && !field_is_number(take_word(&line)) &&
           take_count(&line, &count) && take_count(&line, &count);
}

/* Some colouring files give their edges weights. */
static bool first_edge_has_weight(const struct reading *reading, const char *at, char prefix) {
    while (at < reading->input.head_end && *skip_blanks(at) != prefix)
        at = next_line(at);
    int words = 0;
    while (at < reading->input.head_end && take_word(&at).length)
        words++;
    return words == 4;
}

bool dimacs_begin(struct reading *reading, struct fault *fault) {
    const char *line = reading_first_line(reading, "c"), *at = line;
    struct field mark = line ? take_word(&at) : field_of("");
    if (line && field_is_among(mark, "a e"))
        return reading_fail(
            reading, line, fault,
            "expected DIMACS's `p` line before the first edge; to do without it, give the dataset "
            "\"format\": \"edges\", \"comments\": \"c\" and \"columns\": {\"source\": 2, \"target\": 3%s}",
            first_edge_has_weight(reading, line, *mark.at) ? ", \"weight\": 4" : "");
    if (!line || !dimacs_is_problem(line))
        return reading_fail(reading, line, fault,
                            "expected DIMACS's `p sp`, `p edge` or `p tw` and two counts; if this is an edge "
                            "list, set the dataset's \"format\" to \"edges\"");
    struct field problem = take_word(&at);
    bool paths = field_is(problem, "sp"),
         colouring = field_is(problem, "edge") || field_is(problem, "edges") || field_is(problem, "col");
    if (!paths && !colouring && !field_is(problem, "tw"))
        return reading_fail(reading, line, fault,
                            "expected the problem sp, edge or tw, but found " FIELD_FORMAT,
                            FIELD_SHOWN(problem));
    take_count(&at, &reading->vertex_count);
    take_count(&at, &reading->claim.rows);
    reading->prefix = (char)(paths ? 'a' : colouring ? 'e' : 0);
    reading->has_weights = paths || (colouring && first_edge_has_weight(reading, line, 'e'));
    reading->numbers_after_ids = reading->has_weights;
    reading->directed = paths ? CHOICE_YES : CHOICE_NO;
    reading->because = paths ? "`p sp`" : colouring ? "`p edge`" : "`p tw`";
    reading_bind(reading, line, "edges", parse);
    reading->claim_force = colouring ? CLAIM_OF_EDGES_OR_ARCS : CLAIM_BINDS;
    return true;
}
