#include "base/sort.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <stdbool.h>
#include <string.h>

enum { MOST_DIGIT_BITS = 11, GROUP = 4, MOST_MERGED = 1024, MOST_PASSES_FOR_FEW = 3 };

typedef int64_t four_numbers __attribute__((vector_size(4 * sizeof(int64_t)), aligned(sizeof(int64_t))));

/* A number's place is the count of lesser ones. Equal numbers share a place, and fill the gap after it. */
ALWAYS_INLINE void rank_numbers(int64_t *numbers, size_t count, size_t vectors) {
    four_numbers all[MOST_SORTED_BY_RANK / 4], places[MOST_SORTED_BY_RANK / 4],
        sorted[MOST_SORTED_BY_RANK / 4];
    for (size_t k = 0; k < vectors; k++) {
        all[k] = ((const four_numbers *)numbers)[k];
        places[k] = (four_numbers){0};
        sorted[k] = places[k] + INT64_MIN;
    }
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < vectors; k++)
            places[k] -= all[k] > numbers[i];
    for (size_t i = 0; i < count; i++)
        ((int64_t *)sorted)[((const int64_t *)places)[i]] = numbers[i];
    int64_t last = INT64_MIN;
    for (size_t i = 0; i < count; i++)
        numbers[i] = last = GREATER(last, ((const int64_t *)sorted)[i]);
}

/* It compares all pairs, and has no branch that depends on them. There is room for MOST_SORTED_BY_RANK. */
FOR_EACH_CPU static void sort_by_rank(int64_t *numbers, size_t count) {
    if (count <= 8)
        rank_numbers(numbers, count, 2);
    else if (count <= 16)
        rank_numbers(numbers, count, 4);
    else
        rank_numbers(numbers, count, MOST_SORTED_BY_RANK / 4);
}

static void sort_few_keyed(struct keyed *items, size_t count) {
    for (size_t i = 1; i < count; i++) {
        struct keyed item = items[i];
        size_t j = i;
        for (; j && items[j - 1].key > item.key; j--)
            items[j] = items[j - 1];
        items[j] = item;
    }
}

/* `flipped` is the bits that turn an item into a signed number of the same order. */
#define DEFINE_SORT_FEW(name, type, flipped)                                                                 \
    static void name(__typeof__(type) *items, size_t count) {                                                \
        int64_t numbers[MOST_SORTED_BY_RANK];                                                                \
        for (size_t i = 0; i < count; i++)                                                                   \
            numbers[i] = (int64_t)items[i] ^ (flipped);                                                      \
        sort_by_rank(numbers, count);                                                                        \
        for (size_t i = 0; i < count; i++)                                                                   \
            items[i] = (type)(numbers[i] ^ (flipped));                                                       \
    }

DEFINE_SORT_FEW(sort_few_u32, uint32_t, 0)
DEFINE_SORT_FEW(sort_few_u64, uint64_t, INT64_MIN)
DEFINE_SORT_FEW(sort_few_i64, int64_t, 0)

/* Digits are as wide as the count repays, and cover only the bits in which keys differ. Where that still
 * makes many passes over few items, short runs are merged instead. */
#define DEFINE_SORT(name, type, KEY, sort_few)                                                               \
    static void name##_merge(const type *from, __typeof__(type) *to, size_t middle, size_t end) {            \
        size_t i = 0, j = middle;                                                                            \
        while (i < middle && j < end) {                                                                      \
            size_t second = KEY(from[j]) < KEY(from[i]);                                                     \
            *to++ = from[i + ((j - i) & -second)];                                                           \
            j += second;                                                                                     \
            i += 1 - second;                                                                                 \
        }                                                                                                    \
        memcpy(to, from + (i < middle ? i : j), (middle - i + end - j) * sizeof(type));                      \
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
        if (count <= MOST_SORTED_BY_RANK) {                                                                  \
            if (count > 1)                                                                                   \
                sort_few(items, count);                                                                      \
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
        bool merging = count <= MOST_MERGED && passes > MOST_PASSES_FOR_FEW;                                 \
        for (size_t at = 0; merging && at < count; at += MOST_SORTED_BY_RANK)                                \
            sort_few(items + at, LESSER(MOST_SORTED_BY_RANK, count - at));                                   \
        for (size_t run = MOST_SORTED_BY_RANK; merging && run < count; run *= 2) {                           \
            for (size_t at = 0; at < count; at += 2 * run)                                                   \
                name##_merge(from + at, to + at, LESSER(run, count - at), LESSER(2 * run, count - at));      \
            SWAP(from, to);                                                                                  \
        }                                                                                                    \
        for (int shift = low; !merging && shift < high; shift += bits) {                                     \
            name##_by_digit(from, to, count, shift, bits);                                                   \
            SWAP(from, to);                                                                                  \
        }                                                                                                    \
        if (from != items)                                                                                   \
            memcpy(items, from, count * sizeof(type));                                                       \
        memory_free(own);                                                                                    \
    }

#define ITSELF(item) (item)
#define ITS_KEY(item) ((item).key)

DEFINE_SORT(sort_keyed, struct keyed, ITS_KEY, sort_few_keyed)
DEFINE_SORT(sort_u32, uint32_t, ITSELF, sort_few_u32)
DEFINE_SORT(sort_u64, uint64_t, ITSELF, sort_few_u64)
DEFINE_SORT(sort_i64, int64_t, sort_key_of, sort_few_i64)
