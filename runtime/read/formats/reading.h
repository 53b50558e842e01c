/* What the readers of the formats have in common. Each has a `begin`, which judges the file's head and
 * sets the parser for its body. */
#ifndef READ_FORMATS_READING_H
#define READ_FORMATS_READING_H

#include "read/table/evidence.h"
#include "read/text/scan.h"

enum claim_force {
    CLAIM_IN_COMMENT,
    CLAIM_BINDS,
    CLAIM_OF_EDGES_OR_ARCS /* DIMACS's colouring files count each edge once or twice */
};

/* One file, as its reader understands it. */
struct reading {
    struct input input; /* of a Parquet file, only the path */
    struct part *part;  /* that file, or NULL */
    const struct dataset_spec *spec;
    const struct table_spec *keys; /* those for the edges, or for the vertices */
    bool want_weights;
    unsigned rereads;            /* what earlier passes over the dataset found to be needed */
    const struct reading *first; /* the table's first file with rows, or NULL if this may be it */
    const struct dialect *edges; /* for a table of vertices; else NULL */
    struct findings *findings;
    struct columns *columns; /* the dataset's, of this kind of table; or NULL */
    struct text_list later;  /* the table's files after this one */

    /* Set by the format's `begin`, from the head. */
    enum format format;
    struct parser parser;
    bool has_rows, has_weights;
    enum choice directed; /* what the file says */
    const char *because;  /* how it says so */
    int64_t vertex_count; /* the ids from 1 to this exist */
    long long claim_line;
    struct tally claim; /* what the header promises; -1 for no promise */
    enum claim_force claim_force;
    const char *row_noun;
    struct fault weight_flaw;
    struct dialect dialect;

    /* For the formats with numbered vertices. */
    char prefix;
    int mirror_sign;       /* each entry also stands for its mirror image, with this times its weight */
    int numbers_after_ids; /* how many a line has */
    bool has_sizes;
    int64_t vertex_weights;
};

/* A fault at a line of the head. Returns false. */
bool reading_fail(const struct reading *reading, const char *at, struct fault *fault, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* A warning at a line of the head. */
void reading_warn(const struct reading *reading, const char *at, const char *text);

/* What the judge of a table needs to know, once the preamble is read. */
struct question reading_question(const struct reading *reading);

/* The first line of the head that is neither empty nor starts with one of these marks, or NULL. */
const char *reading_first_line(const struct reading *reading, const char *marks);

/* For a header at `line` whose counts must hold, and after which the body starts. */
void reading_bind(struct reading *reading, const char *line, const char *row_noun,
                  void (*parse)(const void *, const struct block *, struct sink *));

/* Takes a count that is not negative from a line. */
bool take_count(const char **at, int64_t *count);

/* Takes the number of a vertex, from 1 to the vertex count. */
bool take_vertex(const struct reading *reading, const char **at, struct sink *sink, int64_t *id);

/* A weight or value, by the kind of flaw that it is if it is no number; then the result is `otherwise`. */
double real_of(struct field field, struct notation notation, enum flaw flaw, double otherwise,
               struct sink *sink);

/* Parses a line of two vertices and `numbers_after_ids` numbers, the first of which is the weight. */
bool parse_entry(const struct reading *reading, const char *at, struct sink *sink);

/* The fast path for lines like that; returns the first that it leaves. */
const char *parse_clean_entries(const struct reading *reading, const char *at, const char *end,
                                struct sink *sink);

#endif
