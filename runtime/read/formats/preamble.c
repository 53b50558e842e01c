#include "read/formats/preamble.h"

#include <strings.h>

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
    if (field_is(take_word(&at), "dynamic") && !reading->spec->format)
        reading_warn(
            reading, line,
            "every row is read as an edge, but in a dynamic KONECT network a row with -1 removes one; "
            "for all edges that ever were, set the dataset's \"format\" to \"edges\"");
    at = next_line(line);
    reading->claim_line = input_line(&reading->input, at);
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
        reading->claim_line = input_line(&reading->input, line);
    }
}

bool preamble_read(struct reading *reading, struct fault *fault) {
    const char *line = reading_first_line(reading, ""),
               *last = reading_first_line(reading, reading->input.comments);
    reading->row_noun = "edges";
    if (line && line != last && *line == '%' && !read_konect(reading, line, fault))
        return false;
    for (; line && line < (last ? last : reading->input.head_end); line = next_line(line))
        if (*line == '#')
            read_snap(reading, line);
    return true;
}
