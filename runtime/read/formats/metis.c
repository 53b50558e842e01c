#include "read/formats/metis.h"

#include "base/numbers.h"
#include "base/sort.h"

#include <inttypes.h>
#include <math.h>

static bool take_number(const char **at, struct sink *sink, const char *what, double *number) {
    struct field word = take_word(at);
    return field_to_real(word, (struct notation){'.', true}, number) == REAL_READ ||
           sink_fail(sink, word.at, "expected %s, as the header's format has it, but found " FIELD_FORMAT,
                     what, FIELD_SHOWN(word));
}

/* A vertex's first weight is its value. */
static bool parse_vertex_numbers(const struct reading *reading, const char **at, int64_t vertex,
                                 struct sink *sink) {
    double number;
    if (reading->has_sizes && !take_number(at, sink, "the vertex's size", &number))
        return false;
    for (int64_t i = 0; i < reading->vertex_weights; i++) {
        if (!take_number(at, sink, "a vertex weight", &number))
            return false;
        if (!i)
            sink_add_vertex(sink, vertex, number);
    }
    return true;
}

static bool parse_row(const struct reading *reading, const char *line, int64_t vertex, struct sink *sink) {
    const char *at = line;
    if (vertex > reading->vertex_count)
        return is_line_end(*skip_blanks(at)) ||
               sink_fail(sink, line,
                         "the METIS header has %" PRId64
                         " vertices, but here is a line for another; if this is an edge list, set the "
                         "dataset's \"format\" to \"edges\"",
                         reading->vertex_count);
    sink->tally.rows++;
    if (!parse_vertex_numbers(reading, &at, vertex, sink))
        return false;
    while (!is_line_end(*skip_blanks(at))) {
        int64_t neighbor;
        double weight = 1;
        if (!take_vertex(reading, &at, sink, &neighbor) ||
            (reading->has_weights && !take_number(&at, sink, "an edge weight", &weight)))
            return false;
        if (neighbor == vertex)
            return sink_fail(sink, line, "vertex %" PRId64 " lists itself, and METIS's format has no loops",
                             vertex);
        uint64_t hash = hash_mix(
            hash_mix(hash_mix((uint64_t)LESSER(vertex, neighbor)) + (uint64_t)GREATER(vertex, neighbor)) +
            sort_key_of_real(weight));
        sink->tally.balance = (int64_t)((uint64_t)sink->tally.balance + (vertex < neighbor ? hash : -hash));
        sink->tally.entries++;
        if (vertex < neighbor || reading->spec->directed == CHOICE_YES)
            sink_add_edge(sink, line, vertex, neighbor, reading->want_weights ? weight : 1);
    }
    return true;
}

static void parse(const void *context, const struct block *block, struct sink *sink) {
    int64_t vertex = block->first_row;
    for (const char *at = block->start; at < block->end; at = next_line(at))
        if (*at != '%' && !parse_row(context, at, ++vertex, sink))
            return;
}

bool metis_begin(struct reading *reading, struct fault *fault) {
    const char *line = reading_first_line(reading, "%"), *at = line;
    int64_t edges, constraints = 0;
    bool good =
        line && take_count(&at, &reading->vertex_count) && take_count(&at, &edges) && edges <= INT64_MAX / 2;
    struct field format = good ? take_word(&at) : (struct field){0};
    bool flags[3] = {0}; /* from the last digit: edge weights, vertex weights, vertex sizes */
    for (size_t i = 0; i < format.length; i++) {
        char digit = format.at[format.length - 1 - i];
        good &= digit == '0' || (digit == '1' && i < LENGTH_OF(flags));
        flags[LESSER(i, LENGTH_OF(flags) - 1)] |= digit == '1';
    }
    if (good && !is_line_end(*skip_blanks(at)))
        good = take_count(&at, &constraints) && !take_word(&at).length && (flags[1] || !constraints);
    if (!good)
        return reading_fail(
            reading, line, fault,
            "expected METIS's header: the vertices, the edges, and perhaps a format such as 011 and a count "
            "of vertex weights; if this is an edge list, set the dataset's \"format\" to \"edges\"");
    reading->has_weights = flags[0];
    reading->vertex_weights = flags[1] ? GREATER(constraints, 1) : 0;
    reading->has_sizes = flags[2];
    reading->claim = (struct tally){reading->vertex_count, 2 * edges, 0};
    reading->directed = CHOICE_NO;
    reading->because = "METIS's format";
    reading_bind(reading, line, "vertices", parse);
    reading->parser.in_order = reading->parser.numbers_rows = true;
    return true;
}
