/* The limits on input that docs/formats.md states. */
#ifndef READ_TEXT_LIMITS_H
#define READ_TEXT_LIMITS_H

enum {
    LONGEST_NAME = 64 << 10,
    LONGEST_LINE = 128 << 20,

    /* Past this size, a compressed file may expand by no more than this factor. Edge lists reach about 50. */
    UNCHECKED_EXPANSION = 32 << 20,
    GREATEST_EXPANSION = 500,

    /* What a vertex without edges needs, for judging the count in a header. */
    BYTES_PER_VERTEX = 64
};

#endif
