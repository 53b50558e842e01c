/* How a table is written. */
#ifndef READ_FORMATS_DIALECT_H
#define READ_FORMATS_DIALECT_H

#include "job/dataset_spec.h"
#include "read/text/fields.h"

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

#endif
