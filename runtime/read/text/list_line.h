/* A line of an adjacency list, such as `1 2 3`, `1<tab>2,3` or `ada: ['ben', 'cy']`. */
#ifndef READ_TEXT_LIST_LINE_H
#define READ_TEXT_LIST_LINE_H

#include "read/text/fields.h"

struct list_syntax {
    struct syntax between; /* the neighbours */
    bool quoted;           /* the whole list may stand in one pair of quotes */
    bool comments;         /* a # that stands alone ends it */
};

/* All zero is ready, and it serves one line after another. */
struct list_line {
    struct field vertex;
    struct row flags; /* of its quotes */
    const struct list_syntax *list;
    const char *at, *end;
    bool bracketed;
    struct buffer unwrapped;
};

/* `after` follows the vertex. */
void list_line_open(struct list_line *line, const char *start, const struct syntax *after,
                    const struct list_syntax *list);

/* The next neighbour that is not empty. Its text may lie outside the line, and lasts until the next line is
 * opened. */
bool list_line_take(struct list_line *line, struct field *neighbor);
void list_line_free(struct list_line *line);

#endif
