/* The fields of one file that matter beside its ids and weights: those that `where` tests, and those of the
 * wanted columns. */
#ifndef READ_CELLS_PICKS_H
#define READ_CELLS_PICKS_H

#include "read/cells/value.h"
#include "read/text/sink.h"

struct test {
    const struct condition *condition;
    struct value value;
    int field;
};

struct pick {
    const struct column *column;
    int field;
};

struct picks {
    const struct table_spec *keys;
    enum table_kind table;
    struct notation notation;
    struct buffer tests;   /* struct test */
    struct buffer columns; /* struct pick */
};

/* The value of a field, which has no kind if it is missing. */
struct value picks_value(const struct picks *picks, struct field field);

/* Whether that field is tested or wanted. `picks` may be NULL. */
bool picks_reach(const struct picks *picks, int field);

enum row_fate { ROW_FAILS, ROW_PASSES, ROW_UNCLEAR };

/* A row is unclear if it fails no test, and one would have to order a number and a text. The sink, which may
 * be NULL, then has the error. */
enum row_fate picks_test(const struct picks *picks, const struct row *row, struct sink *sink);

/* Whether it fails a test of the fields from `first` on. `picks` may be NULL. */
bool picks_fail(const struct picks *picks, const struct row *row, int first);

/* Adds the row's cells to the sink, after those keys. Returns false after an error. */
bool picks_take(const struct picks *picks, const struct row *row, const int64_t *keys, struct sink *sink);

/* Makes reals of the integers in one word of each row. */
void cells_make_real(struct buffer *words, size_t width, size_t word);

void picks_free(struct picks *picks);

#endif
