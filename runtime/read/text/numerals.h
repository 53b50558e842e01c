/* The numbers in fields. */
#ifndef READ_TEXT_NUMERALS_H
#define READ_TEXT_NUMERALS_H

#include "read/text/fields.h"

/* An exact integer, in plain digits or as 7.0 or 1e+05; not 007. */
bool field_to_integer(struct field field, int64_t *integer);

/* Whether it is digits alone, however many. */
bool field_is_digits(struct field field);

/* Plain digits that fit 64 bits only without a sign, as hashes often do. */
bool field_is_long_integer(struct field field);

/* Digits with marks or blanks among them, as in 2:0.5 or (2, 7). */
bool field_holds_numbers_apart(struct field field);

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
