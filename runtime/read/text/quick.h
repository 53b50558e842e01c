/* The fast path: a clean line of two plain ids and perhaps a weight. Anything else is left to a parser. */
#ifndef READ_TEXT_QUICK_H
#define READ_TEXT_QUICK_H

#include "base/cpu.h"
#include "base/numbers.h"
#include "read/text/input.h"
#include "read/text/sink.h"

/* Up to eight digits at once: their count, and their value. */
ALWAYS_INLINE int quick_eight(const char *at, uint64_t *value) {
    uint64_t bytes = LOAD(uint64_t, at) ^ 0x3030303030303030U;
    uint64_t others = ((bytes + 0x7676767676767676U) | bytes) & 0x8080808080808080U;
    int count = others ? __builtin_ctzll(others) / 8 : 8;
    bytes <<= (64 - 8 * count) & 63;
    bytes = (bytes * 2561 >> 8) & 0x00ff00ff00ff00ffU;
    bytes = (bytes * 6553601 >> 16) & 0x0000ffff0000ffffU;
    *value = bytes * 42949672960001U >> 32;
    return count;
}

/* One to eighteen digits. Returns their end, or NULL. */
ALWAYS_INLINE const char *quick_digits(const char *at, uint64_t *value) {
    int count = quick_eight(at, value);
    if (UNLIKELY(count == 8))
        for (; count <= 18 && at[count] >= '0' && at[count] <= '9'; count++)
            *value = *value * 10 + (uint64_t)(at[count] - '0');
    return count && count <= 18 ? at + count : NULL;
}

ALWAYS_INLINE const char *quick_id(const char *at, uint64_t *id) {
    const char *end = quick_digits(at, id);
    return *at == '0' && end != at + 1 ? NULL : end;
}

/* Digits with perhaps a point, few enough to be exact. */
ALWAYS_INLINE const char *quick_weight(const char *start, bool points, double *weight) {
    static const double scales[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    uint64_t whole, fraction;
    const char *point = quick_digits(start, &whole);
    *weight = (double)(int64_t)whole;
    if (!point || *point != '.')
        return point;
    const char *end = quick_digits(point + 1, &fraction);
    if (!points || !end || end - start > (ptrdiff_t)LENGTH_OF(scales))
        return NULL;
    double scale = scales[end - point - 1];
    *weight = (*weight * scale + (double)(int64_t)fraction) / scale;
    return end;
}

struct quick_form {
    char prefix;          /* a letter and a space that start each line, or 0 */
    char separator, also; /* either stands between two fields */
    bool has_weight, keeps_weight, points;
    uint64_t least, greatest; /* of an id */
};

/* Adds the edges of the clean lines from `at` on, and returns the first line that is not one. */
const char *quick_edges(const struct quick_form *form, const char *at, const char *end, struct sink *sink);

#endif
