/* Radix sorts, on the calling thread. Their time is linear in the count and in the keys' spread. */
#ifndef BASE_SORT_H
#define BASE_SORT_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct keyed {
    uint64_t key, value;
};

/* So few are sorted by comparing them, and need no spare room. */
enum { MOST_SORTED_BY_RANK = 32 };

/* Stable. `spare` has room for `count` items, or is NULL to have that allocated. */
void sort_keyed(struct keyed *items, size_t count, struct keyed *spare);
void sort_u32(uint32_t *items, size_t count, uint32_t *spare);
void sort_u64(uint64_t *items, size_t count, uint64_t *spare);
void sort_i64(int64_t *items, size_t count, int64_t *spare);

/* A key that orders as the signed number does. */
static inline uint64_t sort_key_of(int64_t number) {
    return (uint64_t)number ^ (UINT64_C(1) << 63);
}

/* The same for a real, and back. */
static inline uint64_t sort_key_of_real(double real) {
    uint64_t bits;
    memcpy(&bits, &real, sizeof bits);
    return bits >> 63 ? ~bits : sort_key_of((int64_t)bits);
}

static inline double real_of_sort_key(uint64_t key) {
    uint64_t bits = key >> 63 ? sort_key_of((int64_t)key) : ~key;
    double real;
    memcpy(&real, &bits, sizeof real);
    return real;
}

/* In sorted numbers, the place of the first that is not below `number`. */
static inline size_t search_i64(const int64_t *sorted, size_t count, int64_t number) {
    size_t low = 0;
    while (count) {
        size_t half = count / 2;
        low += sorted[low + half] < number ? count - half : 0;
        count = half;
    }
    return low;
}

#endif
