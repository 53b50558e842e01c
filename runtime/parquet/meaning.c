#include "parquet/meaning.h"

#include "base/text.h"
#include "parquet/format.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { DAY_SECONDS = 86400, JULIAN_DAY_OF_1970 = 2440588, MOST_DIGITS = 40 };

typedef __int128 wide_t;

/* Writes them before `end`, and returns their start. */
static char *digits_before(char *end, wide_t number) {
    unsigned __int128 rest = number < 0 ? -(unsigned __int128)number : (unsigned __int128)number;
    for (; rest > UINT64_MAX; rest /= 10)
        *--end = (char)('0' + rest % 10);
    for (uint64_t low = (uint64_t)rest; *--end = (char)('0' + low % 10), low >= 10;)
        low /= 10;
    if (number < 0)
        *--end = '-';
    return end;
}

/* Rounded once: two exact doubles have a quotient that is, and so has strtod. */
static double scaled(wide_t number, int scale) {
    enum { GREATEST_EXACT_POWER = 22 };
    if (scale <= GREATEST_EXACT_POWER && number < INT64_C(1) << 53 && number > -(INT64_C(1) << 53)) {
        double power = 1;
        while (scale--)
            power *= 10;
        return (double)(int64_t)number / power;
    }
    char text[MOST_DIGITS + 16];
    snprintf(text + MOST_DIGITS, sizeof text - MOST_DIGITS, "e-%d", scale);
    return strtod(digits_before(text + MOST_DIGITS, number), NULL);
}

/* A double cannot tell today's nanoseconds apart, and one instant must be one number in every unit. */
static double seconds_of(wide_t ticks, int scale) {
    enum { MICRO = 6, NANO = 9 };
    return scale == NANO ? scaled(ticks / 1000, MICRO) : scaled(ticks, scale);
}

static void set_integer(struct parquet_values *values, size_t i, wide_t number) {
    values->items[i].integer = (int64_t)number;
    if (number == (int64_t)number)
        return;
    char text[MOST_DIGITS], *end = text + sizeof text, *start = digits_before(end, number);
    memcpy(parquet_values_add_text(values, &values->items[i], (size_t)(end - start)), start,
           (size_t)(end - start));
    values->kinds[i] = PARQUET_TEXT;
    values->mixed = true;
}

/* Bytes are in big-endian order, and in two's complement. */
static const char *set_decimal(const struct parquet_field *field, struct parquet_values *values, size_t i) {
    union parquet_value *item = &values->items[i];
    wide_t number = item->integer;
    if (field->physical >= BYTE_ARRAY) {
        const uint8_t *bytes = (const uint8_t *)parquet_values_text(values, *item);
        number = *bytes < 0x80 ? 0 : -1;
        for (size_t at = 0; at < item->text.length; at++) {
            if (number >> 119 != number >> 127)
                return "a decimal of more than 38 digits";
            number = number * 256 + bytes[at];
        }
    }
    if (field->scale)
        item->real = scaled(number, field->scale);
    else
        set_integer(values, i, number);
    return NULL;
}

static double real_of_half(uint16_t half) {
    int exponent = half >> 10 & 31, fraction = half & 1023;
    double size = exponent == 31 ? (fraction ? NAN : INFINITY)
                  : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                 : ldexp(fraction, -24);
    return half >> 15 ? -size : size;
}

static void spell_uuid(struct parquet_values *values, union parquet_value *item) {
    static const char form[] = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";
    uint8_t bytes[16];
    memcpy(bytes, parquet_values_text(values, *item), sizeof bytes);
    char *text = parquet_values_add_text(values, item, strlen(form));
    for (size_t at = 0, digit = 0; form[at]; digit += form[at++] != '-')
        text[at] =
            (char)(form[at] == '-' ? '-' : "0123456789abcdef"[bytes[digit / 2] >> (digit % 2 ? 0 : 4) & 15]);
}

static const char *turn(const struct parquet_field *field, struct parquet_values *values, size_t i) {
    union parquet_value *item = &values->items[i];
    const char *bytes = physical_is_bytes(field->physical) ? parquet_values_text(values, *item) : "";
    switch (field->meaning) {
    case MEANS_UNSIGNED:
        set_integer(values, i, field->physical == INT32 ? (uint32_t)item->bits : item->bits);
        return NULL;
    case MEANS_DECIMAL:
        return set_decimal(field, values, i);
    case MEANS_DAYS:
        item->integer *= DAY_SECONDS;
        return NULL;
    case MEANS_TICKS:
        item->real = seconds_of(item->integer, field->scale);
        return NULL;
    case MEANS_JULIAN_TIME:
        item->real = seconds_of(((wide_t)LOAD(int32_t, bytes + sizeof(int64_t)) - JULIAN_DAY_OF_1970) *
                                        DAY_SECONDS * 1000000000 +
                                    LOAD(int64_t, bytes),
                                9);
        return NULL;
    case MEANS_HALF:
        item->real = real_of_half(LOAD(uint16_t, bytes));
        return NULL;
    case MEANS_UUID:
        spell_uuid(values, item);
        return NULL;
    default:
        return text_is_utf8(bytes, item->text.length) && strlen(bytes) == item->text.length
                   ? NULL
                   : "bytes that are no text in UTF-8";
    }
}

const char *meaning_apply(const struct parquet_field *field, struct parquet_values *values, size_t first,
                          size_t count) {
    union parquet_value *items = values->items + first;
    memset(values->kinds + first, (int)field->kind, count);
    if (field->physical == INT32)
        for (size_t i = 0; i < count; i++)
            items[i].integer = (int32_t)items[i].bits;
    if (field->physical == FLOAT)
        for (size_t i = 0; i < count; i++)
            items[i].real = LOAD(float, &items[i]);
    const char *wrong = NULL;
    for (size_t i = first; field->meaning != MEANS_ITSELF && !wrong && i < first + count; i++)
        wrong = turn(field, values, i);
    return wrong;
}
