/* Finds the places in an array of bytes that have, or lack, some bits. */
#ifndef BASE_BYTES_H
#define BASE_BYTES_H

#include "base/cpu.h"
#include "base/numbers.h"

#include <stdbool.h>
#include <stddef.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* A bit for each of up to 64 bytes that has none of those bits. */
ALWAYS_INLINE uint64_t bytes_lacking(const uint8_t *bytes, size_t count, uint8_t bits) {
    uint64_t found = 0;
#ifdef __SSE2__
    if (count == 64) {
        for (size_t at = 0; at < 64; at += sizeof(__m128i)) {
            __m128i some = _mm_loadu_si128((const __m128i *)(bytes + at)) & _mm_set1_epi8((char)bits);
            found |= (uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(some, _mm_setzero_si128())) << at;
        }
        return found;
    }
#endif
    for (size_t i = 0; i < count; i++)
        found |= (uint64_t) !(bytes[i] & bits) << i;
    return found;
}

/* Lists the places of all 64 bits' ones, four bits at a time and without a branch. There is room for 64. */
ALWAYS_INLINE uint32_t *bits_list_densely(uint64_t bits, uint32_t first, uint32_t *next) {
    typedef uint32_t four __attribute__((vector_size(4 * sizeof(uint32_t)), aligned(sizeof(uint32_t))));
    static const four places[16] = {{0},    {0},       {1},       {0, 1},      {2},    {0, 2},
                                    {1, 2}, {0, 1, 2}, {3},       {0, 3},      {1, 3}, {0, 1, 3},
                                    {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
    static const uint8_t counts[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    four base = {first, first, first, first};
    for (int i = 0; i < 16; i++, bits >>= 4, base += 4) {
        *(four *)next = places[bits % 16] + base;
        next += counts[bits % 16];
    }
    return next;
}

/* Lists the places from `first` to `last` whose bytes have some of those bits, or else none. Returns how
 * many. */
ALWAYS_INLINE size_t bytes_find(const uint8_t *bytes, uint32_t first, uint32_t last, uint8_t bits,
                                bool having, uint32_t *places) {
    uint32_t *next = places;
    enum { LEAST_DENSE = 10 };
    for (const uint32_t *before = next; first < last; first += 64) {
        bool dense = next - before >= LEAST_DENSE; /* as the last word was */
        before = next;
        size_t count = LESSER(last - first, 64);
        uint64_t found =
            bytes_lacking(bytes + first, count, bits) ^ (having ? UINT64_MAX >> (-count & 63) : 0);
        if (found == UINT64_MAX) {
            for (uint32_t i = 0; i < 64; i++)
                next[i] = first + i;
            next += 64;
        } else if (dense && count == 64) {
            next = bits_list_densely(found, first, next);
        } else {
            for (; found; found &= found - 1)
                *next++ = first + (uint32_t)__builtin_ctzll(found);
        }
    }
    return (size_t)(next - places);
}

#endif
