/* Numbers as text, many times faster than printf and the same in every locale.
 * Each function writes at `at`, which has room for DIGITS_ROOM bytes, and returns the end. No NUL follows. */
#ifndef BASE_DIGITS_H
#define BASE_DIGITS_H

#include <stdint.h>

enum { DIGITS_ROOM = 64, LEAST_POWER_OF_TEN = -292, GREATEST_POWER_OF_TEN = 324 };

/* The leading 128 bits, rounded up, of every power of ten that a double needs. */
struct powers_of_ten {
    unsigned __int128 leading[GREATEST_POWER_OF_TEN - LEAST_POWER_OF_TEN + 1];
};

void powers_of_ten_init(struct powers_of_ten *powers);

char *digits_of_integer(char *at, int64_t number);

/* The fewest digits that read back as exactly this number; or `inf`, `-inf` or `nan`. */
char *digits_of_real(char *at, double number, const struct powers_of_ten *powers);

#endif
