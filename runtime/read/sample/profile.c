#include "read/sample/profile.h"

#include "read/text/numerals.h"

#include <ctype.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

int64_t value_hash(struct field value) {
    int64_t integer;
    return field_to_integer(value, &integer) ? integer : (int64_t)XXH3_64bits(value.at, value.length);
}

/* 9 stands for a digit, and - for a dash, a slash or a point. */
static bool starts_like(struct field value, const char *pattern) {
    bool like = value.length >= strlen(pattern);
    for (size_t i = 0; like && pattern[i]; i++)
        like = pattern[i] == '9'   ? isdigit((unsigned char)value.at[i])
               : pattern[i] == '-' ? value.at[i] && strchr("-/.", value.at[i])
                                   : value.at[i] == pattern[i];
    return like;
}

static bool is_date(struct field value) {
    static const char *const patterns[] = {"9999-99-99", "99-99-9999", "9/99/9999",
                                           "99/9/9999",  "9/9/9999",   "99:99:99"};
    for (size_t i = 0; i < LENGTH_OF(patterns); i++) {
        size_t length = strlen(patterns[i]);
        if (starts_like(value, patterns[i]) && (value.length == length || strchr(" T", value.at[length])))
            return true;
    }
    return false;
}

static enum value_type type_of(struct field value, int64_t *integer) {
    *integer = 0;
    return field_to_integer(value, integer) || field_is_digits(value) ? TYPE_INTEGER
           : field_is_number(value)                                   ? TYPE_REAL
           : is_date(value)                                           ? TYPE_DATE
                                                                      : TYPE_TEXT;
}

static enum value_type common_type(enum value_type one, enum value_type other) {
    return one != other && one && GREATER(one, other) == TYPE_DATE ? TYPE_TEXT : GREATER(one, other);
}

/* From 1995 to 2039, in seconds or in any thousandth of them. */
static bool could_be_times(int64_t least, int64_t greatest) {
    for (int64_t unit = 1; unit <= 1000000000; unit *= 1000)
        if (least >= 800000000 * unit && greatest < 2200000000 * unit)
            return true;
    return false;
}

void profile_make(struct profile *profile, const struct sample *sample, int first, int column,
                  const struct text_list *missing) {
    *profile = (struct profile){.least = INT64_MAX, .greatest = INT64_MIN, .sorted = true, .counts = true};
    int64_t previous = 0, integer;
    for (int i = first; i < sample->count; i++) {
        struct field value = sample_field(sample, i, column);
        if (!value.length || field_is_placeholder(value) || field_is_listed(value, missing))
            continue;
        profile->type = common_type(profile->type, type_of(value, &integer));
        profile->least = LESSER(profile->least, integer);
        profile->greatest = GREATER(profile->greatest, integer);
        profile->sorted &= !profile->filled || integer >= previous;
        profile->counts &= !profile->filled++ || (uint64_t)integer - (uint64_t)previous == 1;
        previous = integer;
        int64_t hash = value_hash(value);
        if (id_map_intern(&profile->values, hash) == (uint32_t)profile->distinct) {
            BUFFER_PUSH(&profile->hashes, int64_t, hash);
            profile->distinct++;
        }
    }
    profile->counts &= profile->type == TYPE_INTEGER && profile->filled > 2;
    profile->times = profile->type == TYPE_DATE ||
                     (profile->type == TYPE_INTEGER && could_be_times(profile->least, profile->greatest));
}

void profile_free(struct profile *profile) {
    id_map_free(&profile->values);
    buffer_free(&profile->hashes);
}

int profile_count_among(const struct profile *profile, const struct id_map *set) {
    int found = 0;
    for (int i = 0; i < profile->distinct; i++)
        found += id_map_find(set, BUFFER_ITEMS(&profile->hashes, int64_t)[i]) != ID_ABSENT;
    return found;
}

double profiles_overlap(const struct profile *one, const struct profile *other) {
    int shared = profile_count_among(one, &other->values);
    return shared ? (double)shared / (one->distinct + other->distinct - shared) : 0;
}

bool profiles_are_alike(const struct profile *one, const struct profile *other) {
    return one->type == TYPE_INTEGER && other->type == TYPE_INTEGER && one->times == other->times &&
           LESSER(one->greatest, other->greatest) >= GREATER(one->greatest, other->greatest) / 2;
}

enum { SMALL = 1, CAPITAL = 2, DIGIT = 4, SPACE = 8, MARK = 16 };

/* Underscores part the words of headings, and letters outside ASCII count as small ones. */
static unsigned kinds_in(struct field value) {
    unsigned kinds = 0;
    for (const unsigned char *at = (const unsigned char *)value.at; value.length--; at++)
        kinds |= isupper(*at)               ? CAPITAL
                 : isdigit(*at)             ? DIGIT
                 : *at == ' ' || *at == '_' ? SPACE
                 : ispunct(*at)             ? MARK
                                            : SMALL;
    return kinds;
}

bool value_stands_out(struct field value, const struct sample *sample, int first, int column) {
    int same = 0;
    for (int i = first; i < sample->count; i++)
        same += kinds_in(sample_field(sample, i, column)) == kinds_in(value);
    return 4 * same < sample->count - first;
}

bool value_fits_column(struct field value, const struct sample *sample, int first, int column) {
    bool uniform = true;
    for (int i = first; i < sample->count; i++)
        uniform &= sample_field(sample, i, column).length == value.length;
    bool distinctive = kinds_in(value) & (DIGIT | MARK) || memchr(value.at, ' ', value.length);
    return (uniform || distinctive) && !value_stands_out(value, sample, first, column);
}
