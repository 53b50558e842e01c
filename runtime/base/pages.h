/* Runs of huge pages, for the allocator. A fresh page costs a fault and its clearing, so some that were
 * given back are kept, and moved into the next runs. Any thread may call these. */
#ifndef BASE_PAGES_H
#define BASE_PAGES_H

#include <stddef.h>

#define HUGE_PAGE ((size_t)2 << 20)

/* So many zero bytes in small pages lie before each run. Writing there costs no huge page. */
#define PAGES_LEAD ((size_t)64 << 10)

/* `length` is a multiple of HUGE_PAGE. The run starts with `used` bytes of used pages, and takes no more once
 * it has `most_used`; the rest is zero. NULL if the system refuses. */
char *pages_take(size_t length, size_t most_used, size_t *used);

/* Moves a run to the start of a longer one, with the last `lead` bytes before it. */
char *pages_extend(char *start, size_t lead, size_t length, size_t new_length);

/* The end of a run. */
void pages_give_back(char *start, size_t length);

/* A whole run. */
void pages_free(char *start, size_t length);

/* Lets the system have these pages of a run, which keeps its length. */
void pages_drop(char *start, size_t length);

#endif
