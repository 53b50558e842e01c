/* The bytes of a file, decompressed as a stream if they are compressed. */
#ifndef READ_TEXT_UNPACK_H
#define READ_TEXT_UNPACK_H

#include "base/buffer.h"
#include "base/fault.h"
#include "read/text/codecs.h"

struct unpacker {
    const char *path;
    int descriptor;
    int64_t size;            /* of a regular file, or -1 */
    const char *compression; /* its name, or NULL */
    struct buffer raw;       /* read, and not used yet from `used` on */
    size_t used;
    int64_t taken, given; /* bytes in and out */
    const struct codec *codec;
    void *stream;            /* the codec's state, within a stream */
    struct buffer peeked;    /* decoded, and not given yet */
    struct unpacker *outer;  /* gives the raw bytes, if the file was compressed more than once */
    struct archive *archive; /* of a zip */
    bool ended;              /* the zip has */
};

/* It opens `source`, and speaks of `path`. Close it even if this fails. */
bool unpacker_open(struct unpacker *unpacker, const char *path, const char *source, struct fault *fault);

/* Appends up to `size` bytes: none only at the end. */
bool unpacker_read(struct unpacker *unpacker, struct buffer *to, size_t size, struct fault *fault);
void unpacker_close(struct unpacker *unpacker);

#endif
