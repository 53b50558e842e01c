/* The one checked allocator. It never returns NULL: too little memory is fatal, with the amount.
 * Large blocks lie on huge pages, cost nothing until touched, and go back to the system when freed. */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include <stddef.h>
#include <stdint.h>

void *memory_new(size_t count, size_t size) __attribute__((malloc, returns_nonnull));
void *memory_zeroed(size_t count, size_t size) __attribute__((malloc, returns_nonnull));

/* Keeps the contents that fit. `block` may be NULL. Shrinking a large block does not copy it. */
void *memory_resize(void *block, size_t count, size_t size) __attribute__((returns_nonnull));
void *memory_copy(const void *bytes, size_t count, size_t size) __attribute__((returns_nonnull));
char *memory_format(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));
void memory_free(void *block);

#define NEW(type, count) ((__typeof__(type) *)memory_new(count, sizeof(type)))
#define NEW_ZEROED(type, count) ((__typeof__(type) *)memory_zeroed(count, sizeof(type)))

/* The most that this process could hold: the machine's memory, or a lower limit set on it. */
uint64_t memory_limit(void);

/* This process's peak resident size. */
int64_t memory_peak(void);

#endif
