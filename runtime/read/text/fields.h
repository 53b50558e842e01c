/* The fields of a row of text, and the numbers in them. */
#ifndef READ_TEXT_FIELDS_H
#define READ_TEXT_FIELDS_H

#include "job/dataset_spec.h"
#include "read/text/input.h"
#include "read/text/limits.h"

/* Without its quotes and the blanks around it. */
struct field {
    const char *at;
    size_t length;
    bool doubled_quotes;
};

/* For printf: a field, cut short if it is long. */
#define FIELD_FORMAT "\"%.*s\""
#define FIELD_SHOWN(field) (int)((field).length < 60 ? (field).length : 60), (field).at

struct row {
    const char *start, *next;
    size_t count;   /* up to the last field that is not empty */
    bool unclosed;  /* a quote is */
    bool misquoted; /* a field starts with a quote, and is no quoted field */
    struct field fields[MOST_COLUMNS_READ];
};

/* Splits the row at `start`. The separator ' ' stands for any run of blanks. */
void row_split(struct row *row, const char *start, const char *end, char separator);

static inline struct field row_field(const struct row *row, int column) {
    bool there = column >= 0 && (size_t)column < row->count && column < MOST_COLUMNS_READ;
    return there ? row->fields[column] : (struct field){row->start, 0, false};
}

/* The next run of text between blanks, which is empty at the end of the line. Moves `*at` past it. */
struct field take_word(const char **at);

/* Whatever the letter case. */
bool field_is(struct field field, const char *word);

/* An exact integer, in plain digits or as 7.0 or 1e+05; not 007. */
bool field_to_integer(struct field field, int64_t *integer);

enum real_reading { REAL_READ, REAL_INVALID, REAL_AMBIGUOUS };

/* How a table writes reals: its decimal mark, or 0 if unknown, and whether the user said so. */
struct notation {
    char mark;
    bool stated;
};

/* A finite number. 1,234 is ambiguous unless the mark is known to be the comma, and so is 1.234 if it is. */
enum real_reading field_to_real(struct field field, struct notation notation, double *real);

/* Whether it is a number in any notation. */
bool field_is_number(struct field field);

/* The decimal mark that a number shows beyond doubt, or 0. */
char field_decimal_mark(struct field field);

#endif
