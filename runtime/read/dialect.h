/* How a table is written, as its first rows show. */
#ifndef READ_DIALECT_H
#define READ_DIALECT_H

#include "base/console.h"
#include "job/dataset_spec.h"
#include "read/fields.h"

struct dialect {
    char separator; /* ' ' for any blanks */
    bool names;
    bool has_rows, has_header, has_quotes, has_comments;
    int columns[COLUMN_ROLES]; /* from 0; no weight is -1 */
    size_t width;              /* the header's fields, or else the most in the first rows */
    size_t least_width;
    struct notation notation;
    char header[256]; /* as it stands in the file */
    char weight_name[64];
    struct fault weight_doubt; /* which column has the weights is unclear */
    const char *body;
};

/* `first` is the dialect of the dataset's first file, or NULL if this is it. */
bool dialect_of_edges(struct dialect *dialect, const struct input *input, const struct dataset_spec *spec,
                      const struct dialect *first, struct console *console, struct fault *fault);

/* For a file of `id [value]` rows. The id is the source column, and the value the weight column. */
void dialect_of_vertices(struct dialect *dialect, const struct input *input, const struct dialect *edges,
                         struct notation stated);

#endif
