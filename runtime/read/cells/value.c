#include "read/cells/value.h"

#include "base/numbers.h"
#include "read/text/quick.h"

#include <ctype.h>
#include <time.h>

static struct value value_of_real(double real) {
    return real_is_whole(real) ? (struct value){CELL_INTEGER, integer_cell((int64_t)real)}
                               : (struct value){CELL_REAL, sort_key_of_real(real)};
}

static struct value value_of_word(struct field field, struct field unsigned_part) {
    if (field_is(field, "true") || field_is(field, "false"))
        return (struct value){CELL_TRUTH, integer_cell(field_is(field, "true"))};
    if (field_is_among(unsigned_part, "inf infinity"))
        return value_of_real(*field.at == '-' ? -INFINITY : INFINITY);
    return (struct value){field_is(unsigned_part, "nan") ? CELL_UNKNOWN : CELL_TEXT, NO_CELL};
}

struct value value_of(struct field field, struct notation notation) {
    static const struct value text = {CELL_TEXT, NO_CELL};
    bool negative = *field.at == '-', has_sign = negative || *field.at == '+';
    struct field digits = {field.at + has_sign, field.length - has_sign};
    const char *end = field.at + field.length;
    uint64_t plain;
    int64_t integer;
    double real;
    if (quick_id(digits.at, &plain) == end)
        return (struct value){CELL_INTEGER, integer_cell(negative ? -(int64_t)plain : (int64_t)plain)};
    if (digits.length > 1 && digits.at[0] == '0' && digits.at[1] >= '0' && digits.at[1] <= '9')
        return text;
    if (field_is_digits(digits))
        return field_to_integer(digits, &integer)
                   ? (struct value){CELL_INTEGER, integer_cell(negative ? -integer : integer)}
                   : text;
    if (quick_weight(digits.at, notation.mark != ',', &real) == end)
        return value_of_real(negative ? -real : real);
    bool has_stray_comma = notation.mark != ',' && !notation.stated && memchr(field.at, ',', field.length);
    if (!has_stray_comma && field_to_real(field, notation, &real) == REAL_READ)
        return value_of_real(real);
    return value_of_word(field, digits);
}

struct value value_of_condition(const struct condition *condition) {
    if (condition->quoted)
        return (struct value){CELL_TEXT, NO_CELL};
    struct buffer padded = {0};
    buffer_print(&padded, "%s", condition->value);
    pad_text(&padded);
    struct value value = value_of((struct field){padded.data, padded.size}, (struct notation){'.', false});
    buffer_free(&padded);
    return value.kind ? value : (struct value){CELL_TEXT, NO_CELL};
}

bool value_of_time(const char *text, bool of_day, struct value *value) {
    enum { MICROSECONDS = 1000000, DATED_FORMS = 5 };
    static const char *const forms[] = {"%F %T", "%FT%T", "%F %R", "%FT%R", "%F", "%T", "%R"};
    for (size_t i = of_day ? DATED_FORMS : 0; i < (of_day ? LENGTH_OF(forms) : DATED_FORMS); i++) {
        struct tm time = {.tm_year = 70, .tm_mday = 1}, zone = {0};
        const char *rest = strptime(text, forms[i], &time);
        if (!rest)
            continue;
        int day = time.tm_mday;
        int64_t micro = timegm(&time) * MICROSECONDS;
        if (*rest == '.' && text_ends_with(forms[i], "%T"))
            for (int64_t unit = MICROSECONDS / 10; isdigit((unsigned char)*++rest); unit /= 10)
                micro += unit * (*rest - '0');
        rest = *rest && strchr(text, ':') ? strptime(rest, "%z", &zone) : rest;
        if (!rest || *rest || day != time.tm_mday)
            return false;
        *value = (struct value){
            CELL_REAL, sort_key_of_real((double)(micro - zone.tm_gmtoff * MICROSECONDS) / MICROSECONDS)};
        return true;
    }
    return false;
}

static long double exactly(struct value value) {
    return value.kind == CELL_REAL ? real_of_sort_key(value.cell) : (long double)cell_integer(value.cell);
}

int values_order(struct value one, struct value other) {
    return one.kind == CELL_INTEGER && other.kind == CELL_INTEGER ? ORDER(one.cell, other.cell)
                                                                  : ORDER(exactly(one), exactly(other));
}
