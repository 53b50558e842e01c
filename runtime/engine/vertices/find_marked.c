#include "engine/vertices/find_marked.h"

#include "base/numbers.h"

static size_t find_marked_portably(const uint32_t *marks, const slot_t *slots, size_t count, slot_t last,
                                   uint32_t *found) {
    size_t kept = 0;
    for (size_t i = 0; i < count && slots[i] <= last; i++) {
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
find_marked_widely(const uint32_t *marks, const slot_t *slots, size_t count, slot_t last, uint32_t *found) {
    enum { LANES = 16 };
    size_t kept = 0;
    for (size_t i = 0; i < count && slots[i] <= last; i += LANES) {
        __mmask16 valid = (__mmask16)((1U << LESSER(count - i, LANES)) - 1);
        __m512i seen = _mm512_mask_i32gather_epi32(
            _mm512_setzero_si512(), valid, _mm512_maskz_loadu_epi32(valid, slots + i), marks, sizeof *marks);
        __mmask16 marked = _mm512_test_epi32_mask(seen, seen);
        _mm512_storeu_si512(
            found + kept, _mm512_maskz_compress_epi32(marked, _mm512_sub_epi32(seen, _mm512_set1_epi32(1))));
        kept += (size_t)__builtin_popcount(marked);
    }
    return kept;
}

/* For each set of eight lanes, the places of its members, one to a byte. */
#define PLACE(set, lane)                                                                                     \
    ((uint64_t)((set) >> (lane)&1) * (lane) << 8 * __builtin_popcount((set) & ((1 << (lane)) - 1)))
#define PLACES(set)                                                                                          \
    (PLACE(set, 1) | PLACE(set, 2) | PLACE(set, 3) | PLACE(set, 4) | PLACE(set, 5) | PLACE(set, 6) |         \
     PLACE(set, 7))
#define PLACES_4(set) PLACES(set), PLACES((set) + 1), PLACES((set) + 2), PLACES((set) + 3)
#define PLACES_16(set) PLACES_4(set), PLACES_4((set) + 4), PLACES_4((set) + 8), PLACES_4((set) + 12)
#define PLACES_64(set) PLACES_16(set), PLACES_16((set) + 16), PLACES_16((set) + 32), PLACES_16((set) + 48)
static const uint64_t members[] = {PLACES_64(0), PLACES_64(64), PLACES_64(128), PLACES_64(192)};

__attribute__((target("avx2,popcnt"))) static size_t find_marked_by_eights(const uint32_t *marks,
                                                                           const slot_t *slots, size_t count,
                                                                           slot_t last, uint32_t *found) {
    enum { LANES = 8 };
    size_t kept = 0;
    for (size_t i = 0; i < count && slots[i] <= last; i += LANES) {
        __m256i valid = _mm256_cmpgt_epi32(_mm256_set1_epi32((int)(count - i)),
                                           _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
        __m256i places = _mm256_maskload_epi32((const int *)slots + i, valid);
        __m256i seen = _mm256_mask_i32gather_epi32(_mm256_setzero_si256(), (const int *)marks, places, valid,
                                                   sizeof *marks);
        __m256i edges = _mm256_sub_epi32(seen, _mm256_set1_epi32(1));
        unsigned set = (uint8_t)~_mm256_movemask_ps(_mm256_castsi256_ps(edges));
        __m256i order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((long long)members[set]));
        _mm256_storeu_si256((__m256i *)(found + kept), _mm256_permutevar8x32_epi32(edges, order));
        kept += (size_t)__builtin_popcount(set);
    }
    return kept;
}

/* Each of eight slots meets each of the few, as both are turned round. */
__attribute__((target("avx2,popcnt"))) static size_t
find_few_by_eights(const slot_t *few, size_t few_count, const slot_t *slots, size_t count, uint32_t *found) {
    const __m256i lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7),
                  own = _mm256_loadu_si256((const __m256i *)few);
    __m256i same = _mm256_setzero_si256();
    size_t at = 0;
    do {
        __m256i some = _mm256_loadu_si256((const __m256i *)(slots + at)) |
                       _mm256_cmpgt_epi32(lanes, _mm256_set1_epi32((int)LESSER(count - at, FEW) - 1));
        for (int half = 0; half < 2; half++, some = _mm256_permute2x128_si256(some, some, 1))
            same |= _mm256_cmpeq_epi32(own, some) |
                    _mm256_cmpeq_epi32(own, _mm256_shuffle_epi32(some, 0x39)) |
                    _mm256_cmpeq_epi32(own, _mm256_shuffle_epi32(some, 0x4e)) |
                    _mm256_cmpeq_epi32(own, _mm256_shuffle_epi32(some, 0x93));
        at += FEW;
    } while ((at < count) & (slots[at] <= few[few_count - 1]));
    unsigned set = (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(same)) & ((1U << few_count) - 1);
    _mm256_storeu_si256((__m256i *)found, _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((long long)members[set])));
    return (size_t)__builtin_popcount(set);
}
#endif

few_finder *few_finder_here(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2"))
        return find_few_by_eights;
#endif
    return NULL;
}

size_t marked_finders(marked_finder **finders) {
    size_t count = 0;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f"))
        finders[count++] = find_marked_widely;
    if (__builtin_cpu_supports("avx2"))
        finders[count++] = find_marked_by_eights;
#endif
    finders[count++] = find_marked_portably;
    return count;
}
