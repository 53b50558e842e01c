#include "read/text/fields.h"

#include "base/numbers.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { LONGEST_NUMBER = 400, MOST_EXACT_DIGITS = 15 };

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static bool ends_field(char c, char separator) {
    return is_line_end(c) || (separator == ' ' ? is_blank(c) : c == separator);
}

/* The length of the blank at `at` that is no separator: a space, a tab or a no-break space. */
static size_t padding_at(const char *at, char separator) {
    if (is_blank(*at))
        return separator == ' ' || *at != separator;
    return at[0] == '\xc2' && at[1] == '\xa0' ? 2 : 0;
}

static const char *skip_padding(const char *at, char separator) {
    for (size_t length; (length = padding_at(at, separator));)
        at += length;
    return at;
}

/* Returns where the field ends; `start` if it only begins with a quotation; NULL if that is not closed. */
static const char *take_quoted(struct field *field, const char *start, const char *end, char separator) {
    *field = (struct field){start + 1, 0, false};
    const char *at = start + 1;
    for (; (at = memchr(at, '"', (size_t)(end - at))) && at[1] == '"'; at += 2)
        field->doubled_quotes = true;
    if (!at)
        return NULL;
    field->length = (size_t)(at - field->at);
    const char *after = separator == ' ' ? at + 1 : skip_padding(at + 1, separator);
    if (ends_field(*after, separator))
        return after;
    return line_end(start) < at ? NULL : start;
}

static const char *take_bare(struct field *field, const char *start, char separator) {
    const char *after = start;
    while (!ends_field(*after, separator))
        after++;
    const char *last = after;
    while (last > start && (is_blank(last[-1]) || (last - start > 1 && padding_at(last - 2, separator) == 2)))
        last -= is_blank(last[-1]) ? 1 : 2;
    *field = (struct field){start, (size_t)(last - start), false};
    return after;
}

void row_split(struct row *row, const char *start, const char *end, char separator) {
    row->start = start;
    row->count = 0;
    row->unclosed = row->misquoted = false;
    const char *at = start;
    for (size_t column = 0; !is_line_end(*(at = skip_padding(at, separator))); column++) {
        struct field field;
        const char *after = *at == '"' ? take_quoted(&field, at, end, separator) : at;
        row->unclosed |= !after;
        row->misquoted |= *at == '"' && (!after || after == at);
        at = after && after != at ? after : take_bare(&field, at, separator);
        at += !is_line_end(*at);
        if (column < MOST_COLUMNS_READ)
            row->fields[column] = field;
        if (field.length && !(field.length == 1 && *field.at == '\x1a')) /* DOS ended files so */
            row->count = column + 1;
    }
    row->next = next_line(at);
}

struct field take_word(const char **at) {
    struct field word;
    *at = take_bare(&word, skip_blanks(*at), ' ');
    return word;
}

bool field_is(struct field field, const char *word) {
    return field.length == strlen(word) && strncasecmp(field.at, word, field.length) == 0;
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
