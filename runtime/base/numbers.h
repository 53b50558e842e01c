/* Small arithmetic that every part needs. */
#ifndef BASE_NUMBERS_H
#define BASE_NUMBERS_H

#include <stdint.h>

#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))
#define SWAP(a, b)                                                                                           \
    do {                                                                                                     \
        __typeof__(a) swapped = a;                                                                           \
        (a) = b;                                                                                             \
        (b) = swapped;                                                                                       \
    } while (0)
#define LENGTH_OF(array) (sizeof(array) / sizeof *(array))

/* A bijection in which every bit of the result depends on every bit of `x` (SplitMix64's finish). */
static inline uint64_t hash_mix(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

/* Where the `part`-th of `parts` even shares of `total` starts. */
static inline uint64_t share_start(uint64_t total, uint64_t part, uint64_t parts) {
    return total / parts * part + total % parts * part / parts;
}

/* The bits needed to write `x`. */
static inline int bit_width(uint64_t x) {
    return x ? 64 - __builtin_clzll(x) : 0;
}

#endif
