/* The first rows of a table that are neither empty nor comments. */
#ifndef READ_FORMATS_SAMPLE_H
#define READ_FORMATS_SAMPLE_H

#include "read/text/fields.h"

enum { SAMPLE_ROWS = 48 };

struct sample {
    const struct input *input;
    char separator;
    struct row *rows;
    int count;
    const char *last_comment; /* above the first row, or NULL */
};

/* Splits them at the separator that fits them best; at `preferred`, unless it is 0, if that splits any. */
void sample_take(struct sample *sample, const struct input *input, char preferred);

/* Splits them at this one. */
void sample_split(struct sample *sample, char separator);
void sample_free(struct sample *sample);

/* The line of a place in the head. */
static inline long long sample_line(const struct sample *sample, const char *at) {
    return 1 + count_lines(sample->input->head.data, at);
}

/* Whether a column holds numbers in most rows from `first` on. */
bool sample_holds_numbers(const struct sample *sample, int first, int column);

#endif
