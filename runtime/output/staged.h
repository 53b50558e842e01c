/* A file that appears whole or not at all: it is written under a hidden name, and then renamed.
 * One whose name is fixed, as a mounted file's is, is written elsewhere and then copied in, so only a kill
 * during that copy can leave a part of it. A stream is written directly. Not collective. All zero is no file,
 * on which every call succeeds. */
#ifndef OUTPUT_STAGED_H
#define OUTPUT_STAGED_H

#include "base/fault.h"

#include <stddef.h>

#define STAGED_SUFFIX ".partial"
#define EARLIER_SUFFIX ".earlier"

struct staged {
    char *path;   /* as the user knows it */
    char *target; /* past symbolic links; NULL for a stream */
    char *partial, *earlier;
    int descriptor;
    int error; /* of the first write that failed */
    bool placed, displaced, temporary;

    /* Where the name is fixed, `descriptor` is a scratch file's, and so is `backup`. */
    bool in_place;
    int target_descriptor, backup;
};

/* Whether staged_open could work. It leaves nothing behind, and does not open a stream. */
bool staged_probe(const char *path, struct fault *fault);

bool staged_open(struct staged *file, const char *path, struct fault *fault);

/* A new file that its reader will soon remove. It is written as a stream is, and never synced. */
bool staged_open_temporary(struct staged *file, const char *path, struct fault *fault);

/* A failure shows in staged_flush. */
void staged_write(struct staged *file, const void *bytes, size_t size);

/* True once all that was written is safe to place. */
bool staged_flush(struct staged *file, struct fault *fault);

/* Gives the file its name, on the disk. The earlier one is kept until staged_close. */
bool staged_place(struct staged *file, struct fault *fault);

/* Unless the file is to be kept, all is as it was before staged_open. */
void staged_close(struct staged *file, bool keep);

#endif
