/* What a file's header promises, kept until all ranks have read their shares. */
#ifndef READ_PROMISE_H
#define READ_PROMISE_H

#include "read/formats/reading.h"

/* All zero promises nothing. */
struct promise {
    struct tally claim;
    long long line;
    const char *noun;
    enum claim_force force;
    bool made;
};

struct promise promise_of(const struct reading *reading);

/* A count in a comment is looked at only if the file is the whole dataset. */
void promise_check(const struct promise *promise, const struct tally *tally, const char *path, bool is_whole,
                   struct fault *warning, struct fault *fault);

#endif
