/* A Parquet file as a table with a header: a data frame's named index, the file's other columns, and then one
 * for each `key=value` folder that it lies in. */
#ifndef READ_COLUMNAR_PART_H
#define READ_COLUMNAR_PART_H

#include "parquet/file.h"
#include "read/text/fields.h"

struct part_column {
    enum { COLUMN_STORED, COLUMN_COUNTED, COLUMN_OF_FOLDER } origin;
    const struct parquet_field *field; /* a folder's has no kind */
    char *name;
    char *key;           /* a folder's value, which is empty for none, and padded */
    int64_t start, step; /* pandas stores an index that counts only as these */
};

/* A rank looks no further into a file for rows that show how to read it. */
enum { MOST_ROWS_SEARCHED = 1 << 20 };

struct part {
    struct parquet_file file;
    struct buffer columns; /* struct part_column */
    struct row header;
    int placed; /* the columns that may have a role by their place: no folder's, and no index without a name
                 */
    int first_key; /* the first that is a folder's */
};

/* Whether a regular file is Parquet by its start, or must be by its name. */
bool part_is_meant(const char *path, const struct dataset_spec *spec);

/* Whether the dataset's folder that holds it has a log of which of its files count. */
bool part_is_in_delta_lake(const char *path, const struct dataset_spec *spec);

/* NULL after a fault. */
struct part *part_open(const char *path, const struct dataset_spec *spec, struct fault *fault);
void part_close(struct part *part);

/* One that the part lacks is not readable. */
const struct part_column *part_column(const struct part *part, int column);

static inline const struct parquet_field *part_field(const struct part *part, int column) {
    return part_column(part, column)->field;
}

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

/* Whether it is of the type that has no values, as a writer may make a column where it has only nulls. */
static inline bool part_has_only_nulls(const struct part *part, int column) {
    return part_has_cells(part, column) && !part_field(part, column)->kind &&
           part_column(part, column)->origin == COLUMN_STORED;
}

#endif
