/* The one checked allocator. It never returns NULL: too little memory is fatal, with the amount.
 * Large blocks lie on huge pages. */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include <stddef.h>
#include <stdint.h>

void *memory_new(size_t count, size_t size) __attribute__((malloc, returns_nonnull));
void *memory_zeroed(size_t count, size_t size) __attribute__((malloc, returns_nonnull));

/* Zeroed too, for a block that may never be used: a large one costs nothing until it is touched. */
void *memory_reserved(size_t count, size_t size) __attribute__((malloc, returns_nonnull));

/* As memory_new, for a block that is filled from its start, and may be only about as far as `likely_count`.
 */
void *memory_at_most(size_t count, size_t likely_count, size_t size) __attribute__((malloc, returns_nonnull));

/* Keeps the contents that fit. `block` may be NULL. A large block is not copied. */
void *memory_resize(void *block, size_t count, size_t size) __attribute__((returns_nonnull));

/* Gives up the pages of a large block that lie wholly within its first `bytes`, which must not be used again.
 */
void memory_drop_front(void *block, size_t bytes);

void *memory_copy(const void *bytes, size_t count, size_t size) __attribute__((returns_nonnull));
char *memory_format(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));
void memory_free(void *block);

#define NEW(type, count) ((__typeof__(type) *)memory_new(count, sizeof(type)))
#define NEW_ZEROED(type, count) ((__typeof__(type) *)memory_zeroed(count, sizeof(type)))

/* At the start: has malloc reuse the smaller blocks, and not fault each in anew. */
void memory_prepare(void);

/* Gives the smaller blocks that are free back to the system, where no later work will want as many. */
void memory_trim(void);

/* The most that this process could hold: the machine's memory, or a lower limit set on it. */
uint64_t memory_limit(void);

#endif
