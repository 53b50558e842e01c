/* A Parquet file as a table with a header: its own columns, and then one for each `key=value` folder that it
 * lies in. */
#ifndef READ_COLUMNAR_PART_H
#define READ_COLUMNAR_PART_H

#include "parquet/file.h"
#include "read/text/fields.h"

struct part {
    struct parquet_file file;
    struct buffer keys; /* char *: a name and then its value, which is empty for none, and padded */
    struct row header;
    int placed; /* the columns that may have a role by their place: no key, and no data frame's index */
};

/* Whether a regular file is Parquet by its start, or must be by its name. */
bool part_is_meant(const char *path, const struct dataset_spec *spec);

/* NULL after a fault. */
struct part *part_open(const char *path, const struct dataset_spec *spec, struct fault *fault);
void part_close(struct part *part);

/* A key's has no kind. One that the part lacks is not readable. */
const struct parquet_field *part_field(const struct part *part, int column);

/* The value of that column, if it is a key; else NULL. */
const char *part_key(const struct part *part, int column);

/* Whether each of its cells is one value that can be read. */
static inline bool part_has_cells(const struct part *part, int column) {
    return part_field(part, column)->readable && !part_field(part, column)->is_list;
}

/* Times are not counted as such. */
static inline bool part_has_numbers(const struct part *part, int column) {
    const struct parquet_field *field = part_field(part, column);
    return part_has_cells(part, column) && !field->is_time &&
           (field->kind == PARQUET_INTEGER || field->kind == PARQUET_REAL);
}

#endif
