/* The first rows that meet a table's conditions, where none at its top does. An export is often sorted by the
 * very column that `where` tests, and only rows that pass may be evidence of how the table is to be read. */
#ifndef READ_CELLS_FAR_ROWS_H
#define READ_CELLS_FAR_ROWS_H

#include "read/cells/picks.h"

struct far_search {
    const struct picks *picks;
    const struct syntax *syntax;
    const struct dataset_spec *spec;
    struct field heading; /* of the first condition's column, or empty */
    size_t most;
};

/* All zero is none. */
struct far_rows {
    struct buffer rows; /* struct row, with no `start` and no `next` */
    struct buffer fields, text;
};

/* Opens the file anew, and reads from its byte `start` to the first block that has any. Returns whether one
 * has. Faults are left for the true reading to find. */
bool far_rows_seek(struct far_rows *found, const struct far_search *search, const char *path, size_t start);

void far_rows_free(struct far_rows *found);

#endif
