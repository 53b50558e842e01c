#include "read/formats/reading.h"

#include "read/text/quick.h"

#include <inttypes.h>
#include <stdarg.h>

bool reading_fail(const struct reading *reading, const char *at, struct fault *fault, const char *format,
                  ...) {
    char words[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(words, sizeof words, format, arguments);
    va_end(arguments);
    return fault_set(fault, STATUS_BAD_INPUT, "%s:%lld: %s", reading->input.path,
                     at ? input_line(&reading->input, at) : 1, words);
}

void reading_warn(const struct reading *reading, const char *at, const char *text) {
    buffer_print(&reading->findings->warnings, "%s:%lld: %s%c", reading->input.path,
                 input_line(&reading->input, at), text, 0);
}

struct question reading_question(const struct reading *reading) {
    return (struct question){&reading->input,
                             reading->spec,
                             reading->keys,
                             reading->first ? &reading->first->dialect : NULL,
                             reading->edges,
                             reading->want_weights,
                             reading->directed || reading->claim.rows >= 0,
                             reading->rereads & REREAD_AS_NAMES,
                             reading->findings,
                             reading->edges ? OF_VERTICES : OF_EDGES,
                             reading->columns,
                             reading->part,
                             reading->later};
}

const char *reading_first_line(const struct reading *reading, const char *marks) {
    for (const char *at = reading->input.head.data; at < reading->input.head_end; at = next_line(at)) {
        char first = *skip_blanks(at);
        if (!is_line_end(first) && (!first || !strchr(marks, first)))
            return at;
    }
    return NULL;
}

void reading_bind(struct reading *reading, const char *line, const char *row_noun,
                  void (*parse)(const void *, const struct block *, struct sink *)) {
    reading->claim_line = input_line(&reading->input, line);
    reading->claim_force = CLAIM_BINDS;
    reading->row_noun = row_noun;
    reading->parser.parse = parse;
    reading->parser.body = next_line(line);
}

bool take_count(const char **at, int64_t *count) {
    return field_to_integer(take_word(at), count) && *count >= 0;
}

bool take_vertex(const struct reading *reading, const char **at, struct sink *sink, int64_t *id) {
    uint64_t plain;
    const char *start = skip_blanks(*at), *end = quick_id(start, &plain);
    *id = (int64_t)plain;
    if (end && (is_blank(*end) || is_line_end(*end)))
        *at = end;
    else if (!field_to_integer(take_word(at), id))
        *id = 0;
    if (*id >= 1 && *id <= reading->vertex_count)
        return true;
    return sink_fail(sink, start,
                     "expected a vertex from 1 to %" PRId64
                     ", as the %s header has it, but found " FIELD_FORMAT,
                     reading->vertex_count, format_names[reading->format],
                     FIELD_SHOWN(((struct field){start, (size_t)(*at - start)})));
}

double real_of(struct field field, struct notation notation, enum flaw flaw, double otherwise,
               struct sink *sink) {
    const char *noun = flaw == FLAW_VALUE ? "value" : "weight";
    double real;
    enum real_reading result = field_to_real(field, notation, &real);
    if (result == REAL_READ)
        return real;
    if (result == REAL_AMBIGUOUS)
        sink_note(sink, (int)flaw, field.at,
                  "the %s " FIELD_FORMAT
                  " could be a fraction or thousands; set the dataset's \"decimal\" to \".\" or \",\"",
                  noun, FIELD_SHOWN(field));
    else
        sink_note(sink, (int)flaw, field.at, "expected a finite number as the %s, but found " FIELD_FORMAT,
                  noun, FIELD_SHOWN(field));
    return otherwise;
}

bool parse_entry(const struct reading *reading, const char *at, struct sink *sink) {
    const char *line = at;
    int64_t source, target;
    if (!take_vertex(reading, &at, sink, &source) || !take_vertex(reading, &at, sink, &target))
        return false;
    double weight = 1;
    for (int i = 0; i < reading->numbers_after_ids; i++) {
        struct field word = take_word(&at);
        if (!word.length)
            return sink_fail(sink, line, "expected a number after the two vertices, but the line ends");
        if (!i && reading->want_weights)
            weight = real_of(word, (struct notation){'.', false}, FLAW_WEIGHT, 1, sink);
    }
    struct field extra = take_word(&at);
    if (extra.length)
        return sink_fail(sink, line, "expected the line to end, but found " FIELD_FORMAT, FIELD_SHOWN(extra));
    if (reading->mirror_sign < 0 && source == target)
        return sink_fail(sink, line, "a skew-symmetric matrix has no entry on its diagonal");
    sink_add_edge(sink, line, source, target, weight);
    if (reading->mirror_sign && source != target)
        sink_add_edge(sink, line, target, source,
                      reading->want_weights && weight != 0 ? reading->mirror_sign * weight : weight);
    sink->tally.rows++;
    return true;
}

const char *parse_clean_entries(const struct reading *reading, const char *at, const char *end,
                                struct sink *sink) {
    if (reading->mirror_sign || reading->numbers_after_ids > 1 || !reading->vertex_count)
        return at;
    struct quick_form form = {reading->prefix,
                              ' ',
                              '\t',
                              reading->has_weights,
                              reading->has_weights && reading->want_weights,
                              true,
                              1,
                              (uint64_t)reading->vertex_count};
    return quick_edges(&form, at, end, sink);
}
