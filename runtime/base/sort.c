#include "base/sort.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <string.h>

enum { MOST_INSERTED = 32, MOST_DIGIT_BITS = 11, GROUP = 4 };

/* Digits are as wide as the count repays, and cover only the bits in which keys differ. */
#define DEFINE_SORT(name, type, KEY)                                                                         \
    static void name##_by_insertion(__typeof__(type) *items, size_t count) {                                 \
        for (size_t i = 1; i < count; i++) {                                                                 \
            type item = items[i];                                                                            \
            size_t j = i;                                                                                    \
            for (; j && KEY(items[j - 1]) > KEY(item); j--)                                                  \
                items[j] = items[j - 1];                                                                     \
            items[j] = item;                                                                                 \
        }                                                                                                    \
    }                                                                                                        \
    static void name##_by_digit(const type *restrict from, __typeof__(type) *restrict to, size_t count,      \
                                int shift, int bits) {                                                       \
        size_t starts[1 << MOST_DIGIT_BITS];                                                                 \
        size_t mask = ((size_t)1 << bits) - 1;                                                               \
        memset(starts, 0, (mask + 1) * sizeof *starts);                                                      \
        size_t whole = count - count % GROUP;                                                                \
        for (size_t i = 0; i < whole; i += GROUP) {                                                          \
            size_t digits[GROUP];                                                                            \
            for (size_t k = 0; k < GROUP; k++)                                                               \
                digits[k] = KEY(from[i + k]) >> shift & mask;                                                \
            LOADS_FIRST();                                                                                   \
            for (size_t k = 0; k < GROUP; k++)                                                               \
                starts[digits[k]]++;                                                                         \
        }                                                                                                    \
        for (size_t i = whole; i < count; i++)                                                               \
            starts[KEY(from[i]) >> shift & mask]++;                                                          \
        for (size_t digit = 0, start = 0; digit <= mask; digit++) {                                          \
            start += starts[digit];                                                                          \
            starts[digit] = start - starts[digit];                                                           \
        }                                                                                                    \
        for (size_t i = 0; i < whole; i += GROUP) {                                                          \
            type items[GROUP];                                                                               \
            size_t places[GROUP];                                                                            \
            for (size_t k = 0; k < GROUP; k++)                                                               \
                items[k] = from[i + k];                                                                      \
            LOADS_FIRST();                                                                                   \
            for (size_t k = 0; k < GROUP; k++)                                                               \
                places[k] = starts[KEY(items[k]) >> shift & mask]++;                                         \
            LOADS_FIRST();                                                                                   \
            for (size_t k = 0; k < GROUP; k++)                                                               \
                to[places[k]] = items[k];                                                                    \
        }                                                                                                    \
        for (size_t i = whole; i < count; i++)                                                               \
            to[starts[KEY(from[i]) >> shift & mask]++] = from[i];                                            \
    }                                                                                                        \
    void name(__typeof__(type) *items, size_t count, __typeof__(type) *spare) {                              \
        if (count <= MOST_INSERTED) {                                                                        \
            name##_by_insertion(items, count);                                                               \
            return;                                                                                          \
        }                                                                                                    \
        uint64_t differing = 0;                                                                              \
        for (size_t i = 1; i < count; i++)                                                                   \
            differing |= KEY(items[i]) ^ KEY(items[0]);                                                      \
        if (!differing)                                                                                      \
            return;                                                                                          \
        int low = __builtin_ctzll(differing), high = bit_width(differing);                                   \
        int widest = LESSER(MOST_DIGIT_BITS, bit_width(count));                                              \
        int passes = (high - low + widest - 1) / widest, bits = (high - low + passes - 1) / passes;          \
        __typeof__(type) *own = spare ? NULL : NEW(type, count), *from = items, *to = spare ? spare : own;   \
        for (int shift = low; shift < high; shift += bits) {                                                 \
            name##_by_digit(from, to, count, shift, bits);                                                   \
            __typeof__(type) *done = to;                                                                     \
            to = from;                                                                                       \
            from = done;                                                                                     \
        }                                                                                                    \
        if (from != items)                                                                                   \
            memcpy(items, from, count * sizeof(type));                                                       \
        memory_free(own);                                                                                    \
    }

#define ITSELF(item) (item)
#define ITS_KEY(item) ((item).key)

DEFINE_SORT(sort_keyed, struct keyed, ITS_KEY)
DEFINE_SORT(sort_u32, uint32_t, ITSELF)
DEFINE_SORT(sort_u64, uint64_t, ITSELF)
DEFINE_SORT(sort_i64, int64_t, sort_key_of)
