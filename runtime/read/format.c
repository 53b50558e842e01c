#include "read/format.h"

#include "base/numbers.h"
#include "base/text.h"
#include "read/quick.h"

#include <inttypes.h>
#include <stdarg.h>
#include <strings.h>

#define BY_NETWORKX(reader)                                                                                  \
    "convert it, as with networkx.write_edgelist(networkx." reader                                           \
    "(path), \"edges.tsv\", delimiter=\"\\t\", data=[\"weight\"])"

enum { TAR_MAGIC_AT = 257, SNIFFED_BYTES = 2048 };

bool reading_fail(const struct reading *reading, const char *at, struct fault *fault, const char *format,
                  ...) {
    char words[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(words, sizeof words, format, arguments);
    va_end(arguments);
    return fault_set(fault, STATUS_BAD_INPUT, "%s:%" PRId64 ": %s", reading->input.path,
                     at ? 1 + count_lines(reading->input.head.data, at) : 1, words);
}

const char *reading_first_line(const struct reading *reading, const char *marks) {
    for (const char *at = reading->input.head.data; at < reading->input.head_end; at = next_line(at)) {
        char first = *skip_blanks(at);
        if (!is_line_end(first) && (!first || !strchr(marks, first)))
            return at;
    }
    return NULL;
}

static bool starts_with(const char *text, const char *start) {
    return strncasecmp(text, start, strlen(start)) == 0;
}

static bool head_holds(const struct input *input, const char *word) {
    return memmem(input->head.data, LESSER(input->head.size, SNIFFED_BYTES), word, strlen(word));
}

/* The bracket that follows `keyword` at the start of a line, or 0. */
static char bracket_after(const char *line, const char *keyword) {
    return (char)(starts_with(line, keyword)
                      ? line[strlen(keyword) + strspn(line + strlen(keyword), " \t\r\n")]
                      : 0);
}

static const char *foreign_binary(const struct input *input) {
    const char *bytes = input->head.data;
    if (strncmp(bytes, "PAR1", 4) == 0 && (unsigned char)bytes[4] < ' ' && !is_blank(bytes[4]))
        return "a Parquet file; convert it, as with pandas.read_parquet(path).to_csv(\"edges.csv\", "
               "index=False)";
    if (strncmp(bytes, "BSPGRAPH", 8) == 0)
        return "a .bspg file, which must be the dataset's only file, and not be compressed";
    if (input->head.size > TAR_MAGIC_AT + 5 && memcmp(bytes + TAR_MAGIC_AT, "ustar", 5) == 0 &&
        memchr(bytes, 0, TAR_MAGIC_AT))
        return "a tar archive; unpack it, and name the graph's file";
    if (strncmp(bytes, "\xd0\xcf\x11\xe0", 4) == 0)
        return "an Excel workbook; save the sheet as CSV";
    return memchr(bytes, 0, LESSER(input->head.size, SNIFFED_BYTES))
               ? "a binary file; export the edges as text"
               : NULL;
}

static const char *foreign_text(const struct reading *reading) {
    const struct input *input = &reading->input;
    const char *line = reading_first_line(reading, "#%");
    if (!line)
        return NULL;
    line = skip_blanks(line);
    if (*line == '<' && head_holds(input, "<graphml"))
        return "GraphML; " BY_NETWORKX("read_graphml");
    if (*line == '<' && head_holds(input, "<gexf"))
        return "GEXF; " BY_NETWORKX("read_gexf");
    if (starts_with(line, "<!doctype html") || starts_with(line, "<html") || starts_with(line, "<head") ||
        (*line == '<' && head_holds(input, "<html")))
        return "a web page (HTML); download the raw file that it links to";
    if (starts_with(line, "<?xml"))
        return "XML; export the edges as CSV";
    if (starts_with(line, "*vertices") || starts_with(line, "*network"))
        return "a Pajek file; " BY_NETWORKX("read_pajek");
    if (starts_with(line, "version https://git-lfs"))
        return "a Git LFS pointer; fetch the file itself with `git lfs pull`";
    if (starts_with(line, "digraph ") || starts_with(line, "digraph{") || bracket_after(line, "graph") == '{')
        return "Graphviz's DOT; " BY_NETWORKX("nx_pydot.read_dot");
    while (line < input->head_end && (starts_with(line, "creator") || starts_with(line, "version")))
        line = skip_blanks(next_line(line));
    if (bracket_after(line, "graph") == '[')
        return "GML; " BY_NETWORKX("read_gml");
    char inside = bracket_after(line, *line == '[' ? "[" : "{");
    return inside == '"' || inside == '{' || (inside == '[' && *line == '[')
               ? "JSON, but not Giraph's lines; export the edges as CSV"
               : NULL;
}

static bool is_named(const struct input *input, const char *extension) {
    static const char *const endings[] = {"", ".gz", ".bz2", ".xz", ".zst", ".zip"};
    bool named = false;
    for (size_t i = 0; i < LENGTH_OF(endings); i++) {
        char whole[32];
        snprintf(whole, sizeof whole, "%s%s", extension, endings[i]);
        named |= text_ends_with(input->path, whole);
    }
    return named;
}

static enum format guess_format(const struct reading *reading) {
    const struct input *input = &reading->input;
    const char *line = reading_first_line(reading, ""), *uncommented = reading_first_line(reading, "c");
    if (!line)
        return FORMAT_EDGES;
    line = skip_blanks(line);
    if (starts_with(line, "%%MatrixMarket") || starts_with(line, "%MatrixMarket") || is_named(input, ".mtx"))
        return FORMAT_MTX;
    if ((uncommented && dimacs_is_problem(uncommented)) || is_named(input, ".gr") || is_named(input, ".col"))
        return FORMAT_DIMACS;
    if (*line == '[' && strchr("-0123456789", *skip_blanks(line + 1)) &&
        memchr(line + 1, '[', (size_t)(line_end(line) - line)))
        return FORMAT_GIRAPH;
    return is_named(input, ".graph") || is_named(input, ".metis") ? FORMAT_METIS : FORMAT_EDGES;
}

bool reading_begin(struct reading *reading, struct fault *fault) {
    static bool (*const beginners[])(struct reading *, struct fault *) = {[FORMAT_EDGES] = table_begin,
                                                                          [FORMAT_MTX] = mtx_begin,
                                                                          [FORMAT_METIS] = metis_begin,
                                                                          [FORMAT_DIMACS] = dimacs_begin,
                                                                          [FORMAT_GIRAPH] = giraph_begin};
    const struct dataset_spec *spec = reading->spec;
    const char *path = reading->input.path, *foreign = foreign_binary(&reading->input);
    if (foreign || (!spec->format && (foreign = foreign_text(reading))))
        return fault_set(fault, STATUS_BAD_INPUT,
                         "%s: expected a graph in a format that bsprun reads, but this is %s", path, foreign);
    if (spec->format == FORMAT_BSPG)
        return fault_set(fault, STATUS_BAD_INPUT,
                         "%s: expected a .bspg file, as `bspgraph prepare` writes, but this is text", path);
    reading->claim = (struct tally){-1, -1, 0};
    reading->parser = (struct parser){.context = reading};
    reading->format = spec->format ? spec->format : guess_format(reading);
    if (reading->input.ended && !reading_first_line(reading, ""))
        return true;
    if (reading->first && reading->format != reading->first->format)
        return fault_set(fault, STATUS_BAD_INPUT,
                         "%s: its format is %s, but that of %s is %s; expected one format in all files", path,
                         format_names[reading->format], reading->first->input.path,
                         format_names[reading->first->format]);
    bool for_tables = spec->header || spec->ids == IDS_NAME;
    for (int role = 0; role < COLUMN_ROLES; role++)
        for_tables |= spec->columns[role].name || spec->columns[role].position;
    if (for_tables && reading->format != FORMAT_EDGES)
        return fault_set(
            fault, STATUS_BAD_INPUT,
            "%s: its format is %s, but \"header\", \"columns\" and \"ids\": \"name\" are for edge lists",
            path, format_names[reading->format]);
    reading->has_rows = true;
    return beginners[reading->format](reading, fault);
}

void reading_bind(struct reading *reading, const char *line, const char *row_noun,
                  void (*parse)(const void *, const struct block *, struct sink *)) {
    reading->claim_line = 1 + count_lines(reading->input.head.data, line);
    reading->claim_binds = true;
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
                     FIELD_SHOWN(((struct field){start, (size_t)(*at - start), false})));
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
