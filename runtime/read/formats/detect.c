#include "read/formats/detect.h"

#include "base/numbers.h"
#include "read/formats/adjacency.h"
#include "read/formats/dimacs.h"
#include "read/formats/giraph.h"
#include "read/formats/metis.h"
#include "read/formats/mtx.h"
#include "read/formats/table.h"

#include <strings.h>

#define FROM_PYTHON(reader) "run it from Python, as in bsprun.run(\"pagerank\", " reader ")"

#define PARQUET_AS_STREAM                                                                                    \
    "Parquet, which is read from its end; name the file itself, unpacked, or set the dataset's \"format\" "  \
    "to \"parquet\""

enum { TAR_MAGIC_AT = 257, SNIFFED_BYTES = 2048 };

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

static bool is_parquet(const struct input *input) {
    return parquet_starts(input->head.data, LESSER(input->head.size, SNIFFED_BYTES));
}

static const char *foreign_binary(const struct input *input) {
    const char *bytes = input->head.data;
    if (is_parquet(input))
        return PARQUET_AS_STREAM;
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
        return "GraphML; " FROM_PYTHON("networkx.read_graphml(path)");
    if (*line == '<' && head_holds(input, "<gexf"))
        return "GEXF; " FROM_PYTHON("networkx.read_gexf(path)");
    if (starts_with(line, "<!doctype html") || starts_with(line, "<html") || starts_with(line, "<head") ||
        (*line == '<' && head_holds(input, "<html")))
        return "a web page (HTML); download the raw file that it links to";
    if (starts_with(line, "<?xml"))
        return "XML; export the edges as CSV";
    if (starts_with(line, "*vertices") || starts_with(line, "*network"))
        return "a Pajek file; " FROM_PYTHON("networkx.read_pajek(path)");
    if (starts_with(line, "version https://git-lfs"))
        return "a Git LFS pointer; fetch the file itself with `git lfs pull`";
    if (starts_with(line, "digraph ") || starts_with(line, "digraph{") || bracket_after(line, "graph") == '{')
        return "Graphviz's DOT; " FROM_PYTHON("networkx.nx_pydot.read_dot(path)");
    while (line < input->head_end && (starts_with(line, "creator") || starts_with(line, "version")))
        line = skip_blanks(next_line(line));
    if (bracket_after(line, "graph") == '[' || bracket_after(line, "node") == '[' ||
        bracket_after(line, "edge") == '[')
        return "GML; " FROM_PYTHON("networkx.read_gml(path)");
    char inside = bracket_after(line, *line == '[' ? "[" : "{");
    return inside == '"' || inside == '{' || (inside == '[' && *line == '[')
               ? "JSON, but not Giraph's lines; export the edges as CSV"
               : NULL;
}

static enum format guess_format(const struct reading *reading) {
    const struct input *input = &reading->input;
    const char *line = reading_first_line(reading, ""), *uncommented = reading_first_line(reading, "c");
    if (!line)
        return FORMAT_EDGES;
    line = skip_blanks(line);
    if (starts_with(line, "%%MatrixMarket") || starts_with(line, "%MatrixMarket") ||
        input_is_named(input, ".mtx"))
        return FORMAT_MTX;
    if ((uncommented && dimacs_is_problem(uncommented)) || input_is_named(input, ".gr") ||
        input_is_named(input, ".col"))
        return FORMAT_DIMACS;
    if (*line == '[' && strchr("-0123456789", *skip_blanks(line + 1)) &&
        memchr(line + 1, '[', (size_t)(line_end(line) - line)))
        return FORMAT_GIRAPH;
    if (input_is_named(input, ".adjlist") && !table_states_columns(reading->keys))
        return FORMAT_ADJACENCY;
    return input_is_named(input, ".graph") || input_is_named(input, ".metis") ? FORMAT_METIS : FORMAT_EDGES;
}

/* A key that the file's format has no use for, or NULL. */
static const char *key_for_tables(const struct reading *reading) {
    const struct table_spec *keys = reading->keys;
    if (reading->format == FORMAT_EDGES)
        return NULL;
    if (table_states_columns(keys) || keys->column_names.count)
        return keys->column_names.count ? "\"column_names\"" : "\"columns\"";
    if (keys->where.count)
        return "\"where\"";
    if (reading->format == FORMAT_ADJACENCY)
        return NULL;
    bool for_vertices = reading->spec->vertices; /* which take these keys over */
    return keys->header                           ? "\"header\""
           : reading->spec->ids == IDS_NAME       ? "\"ids\": \"name\""
           : *keys->separator                     ? "\"separator\""
           : keys->missing.count && !for_vertices ? "\"missing\""
           : keys->comments && !for_vertices      ? "\"comments\""
                                                  : NULL;
}

/* The same for Parquet. Keys that could only say what is so anyway do no harm. */
static const char *key_for_texts(const struct table_spec *keys) {
    return keys->header == CHOICE_NO  ? "\"header\": false"
           : keys->column_names.count ? "\"column_names\""
           : *keys->separator         ? "\"separator\""
                                      : NULL;
}

bool reading_open(struct reading *reading, const char *path, struct fault *fault) {
    enum format stated = reading->edges ? FORMAT_UNSET : reading->spec->format;
    if (stated ? stated != FORMAT_PARQUET : !part_is_meant(path, reading->spec))
        return input_open(&reading->input, path, reading->spec, reading->keys, fault);
    reading->input = (struct input){path, {.descriptor = -1}, .comments = ""};
    return (reading->part = part_open(path, reading->spec, fault));
}

void reading_close(struct reading *reading) {
    input_close(&reading->input);
    part_close(reading->part);
}

static bool find_format(struct reading *reading, struct fault *fault) {
    const struct input *input = &reading->input;
    enum format stated = reading->spec->format;
    if (reading->part || (reading->edges && !is_parquet(input))) {
        reading->format = reading->part ? FORMAT_PARQUET : FORMAT_EDGES;
        return true;
    }
    const char *foreign = foreign_binary(input);
    if (foreign || (!stated && (foreign = foreign_text(reading))))
        return fault_set(fault, STATUS_BAD_INPUT,
                         "%s: expected a graph in a format that bsprun reads, but this is %s", input->path,
                         foreign);
    if (stated == FORMAT_BSPG)
        return fault_set(fault, STATUS_BAD_INPUT,
                         "%s: expected a .bspg file, as `bspgraph prepare` writes, but this is text",
                         input->path);
    reading->format = stated ? stated : guess_format(reading);
    return true;
}

/* A Parquet file without rows may have any columns, so it names the table's only if no other can. */
static bool is_empty(const struct reading *reading) {
    if (!reading->part)
        return reading->input.ended && !reading_first_line(reading, "");
    return !reading->part->file.rows && (reading->later.count || !reading->columns->unread);
}

bool reading_begin(struct reading *reading, struct fault *fault) {
    static bool (*const beginners[])(struct reading *, struct fault *) = {
        [FORMAT_EDGES] = table_begin,   [FORMAT_MTX] = mtx_begin,       [FORMAT_METIS] = metis_begin,
        [FORMAT_DIMACS] = dimacs_begin, [FORMAT_GIRAPH] = giraph_begin, [FORMAT_ADJACENCY] = adjacency_begin,
        [FORMAT_PARQUET] = table_begin};
    const char *path = reading->input.path;
    if (!find_format(reading, fault))
        return false;
    reading->claim = (struct tally){-1, -1};
    reading->parser = (struct parser){.context = reading};
    if (is_empty(reading))
        return true;
    if (reading->first && reading->format != reading->first->format)
        return fault_set(fault, STATUS_BAD_INPUT,
                         "%s: its format is %s, but that of %s is %s; expected one format in all files", path,
                         format_names[reading->format], reading->first->input.path,
                         format_names[reading->first->format]);
    const char *needless = reading->part ? key_for_texts(reading->keys) : key_for_tables(reading);
    if (needless)
        return fault_set(fault, STATUS_BAD_INPUT, "%s: its format is %s, but %s is for %s", path,
                         format_names[reading->format], needless, reading->part ? "text" : "edge lists");
    reading->has_rows = true;
    return (reading->edges ? table_begin_vertices : beginners[reading->format])(reading, fault);
}
