/* The pairs of names in a row that could be an edge's two ends: `sender` and `receiver`, `node1` and `node2`.
 */
#ifndef READ_HEADINGS_PAIRS_H
#define READ_HEADINGS_PAIRS_H

#include "read/text/fields.h"

enum { MOST_PAIRS = 64 };

enum pair_strength {
    PAIR_OF_SERIES, /* two of a longer run, as in col1, col2, col3: a header, but no word on the ends */
    PAIR_WEAK,      /* `a` and `b`, or `start` and `end`, which may as well name other things */
    PAIR_LOOSE,     /* `from_user` and `to_item` */
    PAIR_STRONG     /* `from_user` and `to_user` */
};

struct pair {
    int columns[2]; /* the source, and the target */
    enum pair_strength strength;
    bool is_firm;    /* the names leave no doubt which way the edge runs */
    bool is_telling; /* they are names for vertices, as a bare `start` and `end` need not be */
    bool is_plain;   /* no vertex is likely to be called so, as one could be `Rocky 1` */
};

/* Returns how many it found. */
int pairs_find(const struct row *row, struct pair found[MOST_PAIRS]);

#endif
