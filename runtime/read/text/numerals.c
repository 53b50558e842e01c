#include "read/text/numerals.h"

#include "base/numbers.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { LONGEST_NUMBER = 400, MOST_EXACT_DIGITS = 15 };

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

bool field_is_digits(struct field field) {
    size_t digits = 0;
    while (digits < field.length && is_digit(field.at[digits]))
        digits++;
    return digits && digits == field.length;
}

bool field_is_long_integer(struct field field) {
    static const char greatest[] = "18446744073709551615";
    int64_t integer;
    bool fits = field.length == 19 || (field.length == 20 && memcmp(field.at, greatest, 20) <= 0);
    return fits && field_is_digits(field) && *field.at != '0' && !field_to_integer(field, &integer);
}

bool field_holds_numbers_apart(struct field field) {
    size_t marks = 0;
    for (size_t i = 0; i < field.length; i++) {
        if (!strchr("0123456789.-,;:| \t()", field.at[i]))
            return false;
        marks += strchr(",;:| \t()", field.at[i]) != NULL;
    }
    return marks;
}

/* A number's text, taken apart. */
struct numeral {
    bool negative, signed_plus, padded;
    char mark, group; /* the decimal mark and the mark between thousands, or 0 */
    bool doubtful;    /* the decimal mark could be one between thousands */
    char digits[LONGEST_NUMBER + 32];
    int count, power;
};

static const char *take_digits(struct numeral *n, const char *at, const char *end) {
    while (at < end && is_digit(*at))
        n->digits[n->count++] = *at++;
    return at;
}

static const char *take_exponent(struct numeral *n, const char *at, const char *end) {
    bool negative = at < end && *at == '-';
    at += at < end && (*at == '-' || *at == '+');
    if (at == end || !is_digit(*at))
        return NULL;
    int exponent = 0;
    for (; at < end && is_digit(*at); at++)
        exponent = LESSER(10 * exponent + (*at - '0'), 99999);
    n->power += negative ? -exponent : exponent;
    return at;
}

static bool is_group(const char *at, const char *end) {
    return end - at > 3 && (*at == ',' || *at == '.') && is_digit(at[1]) && is_digit(at[2]) &&
           is_digit(at[3]) && (end - at == 4 || !is_digit(at[4]));
}

static bool take_apart(struct numeral *n, struct field field) {
    const char *at = field.at, *end = at + field.length;
    if (!field.length || field.length > LONGEST_NUMBER)
        return false;
    n->negative = *at == '-';
    n->signed_plus = *at == '+';
    n->mark = n->group = 0;
    n->count = n->power = 0;
    at = take_digits(n, at + (n->negative || n->signed_plus), end);
    n->padded = n->count > 1 && n->digits[0] == '0';
    bool may_group = n->count >= 1 && n->count <= 3 && n->digits[0] != '0' && is_group(at, end);
    n->doubtful = may_group && end - at == 4;
    if (may_group && end - at > 4 && (at[4] == ',' || at[4] == '.'))
        for (n->group = *at; is_group(at, end) && *at == n->group;)
            at = take_digits(n, at + 1, end);
    if (at < end && (*at == '.' || *at == ',') && *at != n->group) {
        int whole = n->count;
        n->mark = *at;
        at = take_digits(n, at + 1, end);
        n->power = whole - n->count;
    }
    if (n->count && at < end && (*at == 'e' || *at == 'E'))
        at = take_exponent(n, at + 1, end);
    return n->count && at == end;
}

bool field_to_integer(struct field field, int64_t *integer) {
    struct numeral n;
    if (!take_apart(&n, field) || n.padded || n.signed_plus || n.group || (n.doubtful && n.mark == ','))
        return false;
    for (; n.count && n.digits[n.count - 1] == '0'; n.count--)
        n.power++;
    uint64_t magnitude = 0;
    for (int i = 0; n.count && i < n.count + GREATER(n.power, 0); i++)
        if (__builtin_mul_overflow(magnitude, 10, &magnitude) ||
            __builtin_add_overflow(magnitude, i < n.count ? n.digits[i] - '0' : 0, &magnitude))
            return false;
    *integer = (int64_t)(n.negative ? -magnitude : magnitude);
    return (!n.count || n.power >= 0) && magnitude <= (uint64_t)INT64_MAX + n.negative;
}

/* Few digits over a small power of ten are both exact, so their quotient is rounded correctly. */
static double value_of(struct numeral *n) {
    if (n->count > MOST_EXACT_DIGITS || n->power > 0 || n->power < -MOST_EXACT_DIGITS) {
        snprintf(n->digits + n->count, sizeof n->digits - (size_t)n->count, "e%d", n->power);
        return strtod(n->digits, NULL);
    }
    int64_t digits = 0, scale = 1;
    for (int i = 0; i < n->count; i++)
        digits = 10 * digits + (n->digits[i] - '0');
    for (int i = 0; i > n->power; i--)
        scale *= 10;
    return (double)digits / (double)scale;
}

enum real_reading field_to_real(struct field field, struct notation notation, double *real) {
    struct numeral n;
    if (!take_apart(&n, field))
        return REAL_INVALID;
    if (n.doubtful && n.mark != (notation.mark ? notation.mark : '.')) {
        if (!notation.stated)
            return REAL_AMBIGUOUS;
        n.power = 0;
    } else if (notation.stated && ((n.mark && n.mark != notation.mark) || n.group == notation.mark)) {
        return REAL_INVALID;
    }
    double magnitude = value_of(&n);
    *real = n.negative && magnitude != 0 ? -magnitude : magnitude;
    return isfinite(magnitude) ? REAL_READ : REAL_INVALID;
}

bool field_is_number(struct field field) {
    struct numeral n;
    return take_apart(&n, field);
}

char field_decimal_mark(struct field field) {
    struct numeral n;
    return (char)(take_apart(&n, field) && !n.doubtful ? n.mark : 0);
}
