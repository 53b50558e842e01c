/* The container of all that bsprun stores: a header, then tagged sections, all under checksums.
 * docs/storage.md gives the bytes. */
#ifndef STORE_SECTIONS_H
#define STORE_SECTIONS_H

#include "base/buffer.h"
#include "store/format.h"

#include <stdbool.h>

struct section {
    uint32_t tag; /* not 0 */
    const char *bytes;
    size_t size;
};

/* The bytes are not copied. */
static inline void sections_add(struct buffer *sections, uint32_t tag, const void *bytes, size_t size) {
    BUFFER_PUSH(sections, struct section, (struct section){tag, bytes, size});
}

/* In a buffer of sections; NULL if it is not there. */
const struct section *sections_find(const struct buffer *sections, uint32_t tag);

typedef void store_sink(void *context, const void *bytes, size_t size);

/* Returns a digest of the sections, which differs if any byte of them does. */
uint64_t sections_write(const struct store_format *format, const struct buffer *sections, store_sink *sink,
                        void *context);

/* A file, mapped into memory. */
struct stored {
    struct buffer sections;
    void *mapping;
    size_t size;
};

/* On all OpenMP threads. Checks all of it. Where the file is unreadable, errno says why. */
enum store_verdict stored_open(struct stored *stored, const char *path, const struct store_format *format);
void stored_close(struct stored *stored);

#endif
