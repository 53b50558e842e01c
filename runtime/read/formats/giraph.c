#include "read/formats/giraph.h"

#include <math.h>

static bool accept(const char **at, char mark) {
    *at = skip_blanks(*at);
    bool found = **at == mark;
    *at += found;
    return found;
}

static bool expect(const char **at, char mark, struct sink *sink) {
    return accept(at, mark) ||
           sink_fail(sink, *at,
                     "expected `%c`, as in [id, value, [[target, weight], ...]], but found " FIELD_FORMAT,
                     mark, FIELD_SHOWN(((struct field){*at, (size_t)(line_end(*at) - *at)})));
}

static struct field take_token(const char **at) {
    const char *start = skip_blanks(*at);
    *at = start + strcspn(start, ",[] \t\r\n");
    return (struct field){start, (size_t)(*at - start)};
}

static bool take_id(const char **at, struct sink *sink, int64_t *id) {
    struct field token = take_token(at);
    return field_to_integer(token, id) ||
           sink_fail(sink, token.at, "expected a 64-bit integer as an id, but found " FIELD_FORMAT,
                     FIELD_SHOWN(token));
}

static bool parse_edge(const struct reading *reading, const char **at, int64_t source, struct sink *sink) {
    int64_t target;
    if (!expect(at, '[', sink) || !take_id(at, sink, &target) || !expect(at, ',', sink))
        return false;
    struct field weight = take_token(at);
    sink_add_edge(sink, weight.at, source, target,
                  reading->want_weights ? real_of(weight, (struct notation){'.', true}, FLAW_WEIGHT, 1, sink)
                                        : 1);
    return expect(at, ']', sink);
}

static bool parse_vertex(const struct reading *reading, const char *at, struct sink *sink) {
    int64_t id;
    if (!expect(&at, '[', sink) || !take_id(&at, sink, &id) || !expect(&at, ',', sink))
        return false;
    sink_add_vertex(sink, id, real_of(take_token(&at), (struct notation){'.', true}, FLAW_VALUE, NAN, sink));
    if (!expect(&at, ',', sink) || !expect(&at, '[', sink))
        return false;
    for (bool more = *skip_blanks(at) != ']'; more; more = accept(&at, ','))
        if (!parse_edge(reading, &at, id, sink))
            return false;
    for (int open = 2; open; open--)
        if (!expect(&at, ']', sink))
            return false;
    return is_line_end(*skip_blanks(at)) ||
           sink_fail(sink, at, "expected the line to end after the vertex's closing bracket");
}

static void parse(const void *context, const struct block *block, struct sink *sink) {
    for (const char *at = block->start; at < block->end; at = next_line(at))
        if (!is_line_end(*skip_blanks(at)) && !parse_vertex(context, at, sink))
            return;
}

bool giraph_begin(struct reading *reading, struct fault *fault) {
    (void)fault;
    reading->has_weights = true;
    reading->parser.parse = parse;
    reading->parser.body = reading->input.head.data;
    return true;
}
