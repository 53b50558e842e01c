/* Hands the body of a file to a parser, in blocks, on all threads. Of a plain file, a rank reads its own
 * bytes alone. A stream is read through by each rank that has a share, which parses only its own blocks. */
#ifndef READ_TEXT_SCAN_H
#define READ_TEXT_SCAN_H

#include "base/console.h"
#include "read/text/input.h"
#include "read/text/sink.h"

struct parser {
    void (*parse)(const void *context, const struct block *block, struct sink *sink);
    const void *context;
    const char *body; /* in the head */

    /* For a stream, if a row may have several lines: the length of the whole rows in whole lines. */
    size_t (*whole_rows)(const void *context, const char *start, const char *end);
    bool in_order;     /* even a plain file is read as a stream */
    bool numbers_rows; /* of a stream */
};

/* An order is the place of a file, and so many bits for a place within it. */
enum { FILE_ORDER_SHIFT = 44 };

struct scan {
    struct sink *sinks; /* one for each OpenMP thread */
    int share, shares;
    size_t block_bytes;
    struct console *console;
    struct fault *faults; /* by the kind of note: each gets its first, as FILE:LINE: and the text */
    int64_t order;        /* added to their offsets */
    unsigned *reread;     /* gets that of the error */
};

/* The earliest of the threads' notes of that kind, which they then forget. */
struct note scan_take_note(const struct scan *scan, int kind);

/* Returns this share's sums. */
struct tally scan_input(struct input *input, const struct parser *parser, const struct scan *scan);

#endif
