/* What a field's text means: a whole number, a real, a truth value, or only text. */
#ifndef READ_CELLS_VALUE_H
#define READ_CELLS_VALUE_H

#include "dataset/cell.h"
#include "job/condition.h"
#include "read/text/numerals.h"

/* Text has no cell. NaN is of unknown kind, and has none either. */
struct value {
    enum cell_kind kind;
    cell_t cell;
};

/* For a field that is not empty. What a number could not give back, such as 007 or twenty digits, is text. */
struct value value_of(struct field field, struct notation notation);

/* That of a condition, whose decimal mark is always the point. */
struct value value_of_condition(const struct condition *condition);

/* Sets the seconds since 1970 of a text such as 2031-05-17 or 2031-05-17 12:30:05.25+02:00, or else those
 * since midnight of one such as 12:30. */
bool value_of_time(const char *text, bool of_day, struct value *value);

/* Of two numbers, or two truth values; exact also between an integer and a real. */
int values_order(struct value one, struct value other);

/* The number or truth value that a file with types has in that field. Without a kind, the field's text is all
 * there is. */
static inline struct value row_value(const struct row *row, int field) {
    return row->values && field >= 0 ? row->values[field] : (struct value){CELL_UNKNOWN, NO_CELL};
}

static inline double value_real(struct value number) {
    return number.kind == CELL_REAL ? real_of_sort_key(number.cell) : (double)cell_integer(number.cell);
}

#endif
