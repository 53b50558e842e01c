/* How a table is written: all that a parser needs to know. */
#ifndef READ_TABLE_DIALECT_H
#define READ_TABLE_DIALECT_H

#include "read/cells/picks.h"
#include "read/text/list_line.h"

enum { LONGEST_HEADING = 256 };

struct dialect {
    struct syntax syntax;
    struct list_syntax list; /* of an adjacency list, where `syntax` follows the vertex */
    bool has_neighbors;      /* one of its first lines does, so that the two rest on something */
    bool names;
    bool long_integers;     /* the ids are names only because some are too long */
    bool comments_anywhere; /* else a line below the first row is never a comment */
    bool has_rows;
    bool has_header;    /* the columns have names, be it from the job */
    bool header_is_row; /* so it may stand again further down */
    bool starts_with_comments;
    bool has_tags;    /* some targets start like comments, so sources may too */
    bool spans_lines; /* one of the first rows does */

    int columns[COLUMN_ROLES]; /* from 0, or -1. A vertex table's id is its source, and its value its weight.
                                */
    char headings[COLUMN_ROLES][LONGEST_HEADING]; /* in a dictionary, the weight's is its key */
    int direction_column;                         /* Gephi's Type, or -1 */
    enum choice directed;                         /* what that says in the first rows */

    size_t width; /* the header's fields, or else the most in the first rows */
    size_t least_width;
    bool may_be_lists; /* a later row may show a list of neighbours where the first ones showed one */
    struct notation notation;
    struct fault weight_doubt; /* which column has the weights is unclear */
    struct picks *picks;       /* NULL if no other field matters */
    const char *body;
};

#endif
