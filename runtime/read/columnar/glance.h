/* A look at some of a part's first rows, as text. A column is read only once it is asked for. What cannot be
 * read is empty here, and is left for the true reading to find. */
#ifndef READ_COLUMNAR_GLANCE_H
#define READ_COLUMNAR_GLANCE_H

#include "read/columnar/plan.h"

struct glance {
    const struct part *part;
    struct buffer rows;    /* int64_t, all in the first row group */
    struct buffer *texts;  /* for each column */
    struct field **fields; /* likewise, or NULL */
};

struct glance *glance_open(const struct part *part, int most);
void glance_close(struct glance *glance);

static inline int glance_count(const struct glance *glance) {
    return (int)BUFFER_COUNT(&glance->rows, int64_t);
}

/* Takes the first rows that pass the tests instead, if the start of the first row group has any. */
void glance_filter(struct glance *glance, const struct picks *picks);

struct field glance_field(struct glance *glance, int row, int column);

#endif
