/* The limits on input that docs/formats.md states. */
#ifndef READ_TEXT_LIMITS_H
#define READ_TEXT_LIMITS_H

enum {
    LONGEST_NAME = 64 << 10,
    LONGEST_LINE = 128 << 20,

    /* What a vertex without edges needs, for judging the count in a header. */
    BYTES_PER_VERTEX = 64
};

#endif
