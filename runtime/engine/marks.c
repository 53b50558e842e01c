#include "engine/marks.h"

size_t find_marked_portably(const uint32_t *marks, const slot_t *slots, size_t count, uint32_t *found) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t mark = marks[slots[i]];
        found[kept] = mark - 1;
        kept += mark != 0;
    }
    return kept;
}

#ifdef __x86_64__
#include <immintrin.h>

/* gcc's own macros convert masks to signed numbers where it does not optimise. */
#pragma GCC diagnostic ignored "-Wsign-conversion"

__attribute__((target("avx512f,popcnt"))) static size_t
find_marked_widely(const uint32_t *marks, const slot_t *slots, size_t count, uint32_t *found) {
    enum { LANES = 16 };
    size_t kept = 0;
    for (size_t i = 0; i < count; i += LANES) {
        __mmask16 valid = count - i < LANES ? (__mmask16)((1U << (count - i)) - 1) : UINT16_MAX;
        __m512i seen = _mm512_mask_i32gather_epi32(
            _mm512_setzero_si512(), valid, _mm512_maskz_loadu_epi32(valid, slots + i), marks, sizeof *marks);
        __mmask16 marked = _mm512_test_epi32_mask(seen, seen);
        _mm512_storeu_si512(
            found + kept, _mm512_maskz_compress_epi32(marked, _mm512_sub_epi32(seen, _mm512_set1_epi32(1))));
        kept += (size_t)__builtin_popcount(marked);
    }
    return kept;
}
#endif

marked_finder *best_marked_finder(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f"))
        return find_marked_widely;
#endif
    return find_marked_portably;
}
