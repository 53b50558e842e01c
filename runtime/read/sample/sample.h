/* The first rows of a table that are neither empty nor comments. */
#ifndef READ_SAMPLE_SAMPLE_H
#define READ_SAMPLE_SAMPLE_H

#include "read/columnar/glance.h"

/* A few rows show the separator and the header. It takes more to see what the columns hold. */
enum { FEW_ROWS = 48, SAMPLE_ROWS = 512 };

/* All zero but for the input is an empty sample. */
struct sample {
    const struct input *input;
    struct syntax syntax;
    struct row *rows;
    int count;
    bool whole;               /* the file has no more rows */
    const char *last_comment; /* above the first row, or NULL */
    struct buffer row_room, field_room;
    struct glance *glance; /* of a Parquet file, which has no `rows`; else NULL */
};

/* Takes up to `most` rows, in place of those that it had. */
void sample_split(struct sample *sample, const struct syntax *syntax, int most);
void sample_free(struct sample *sample);

/* The separator that Excel's `sep=` line names, or 0. */
char sample_stated_separator(const struct input *input);

static inline struct field sample_field(const struct sample *sample, int row, int column) {
    return sample->glance ? glance_field(sample->glance, row, column) : row_field(&sample->rows[row], column);
}

/* Whether a column holds numbers in most rows from `first` on. */
bool sample_holds_numbers(const struct sample *sample, int first, int column);

bool sample_is_empty(const struct sample *sample, int first, int column);

/* The columns that are empty in all rows from `first` on, before any that is not. */
int sample_empty_lead(const struct sample *sample, int first);

#endif
