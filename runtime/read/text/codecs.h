/* gzip, bzip2, xz and zstd behind one call. Each uses its own library, since libarchive neither checks gzip's
 * checksum, nor notices a damaged start of a further bzip2 stream, nor allows zstd's long windows. */
#ifndef READ_TEXT_CODECS_H
#define READ_TEXT_CODECS_H

#include <stdbool.h>
#include <stddef.h>

/* What is still to be decoded, and the room that is left for it. Decoding moves both on. */
struct flow {
    const char *in;
    size_t in_size;
    char *out;
    size_t out_size;
    const char *cause; /* of a failure */
};

enum decoded { DECODED_SOME, DECODED_STREAM, DECODED_DAMAGE, DECODED_NO_MEMORY };

/* A file may hold several streams, and each needs its own `begin` and `end`. */
struct codec {
    const char *name;
    void *(*begin)(void); /* NULL without memory */
    enum decoded (*decode)(void *state, struct flow *flow);
    void (*end)(void *state);
};

/* The codec of a file that starts with these eight bytes, or NULL. */
const struct codec *codec_of(const char *start);

#endif
