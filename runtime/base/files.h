/* Reads and writes of any size. */
#ifndef BASE_FILES_H
#define BASE_FILES_H

#include "base/buffer.h"

#include <sys/types.h>

/* Returns 0, or the errno of the failure. No single call writes more than `piece_limit`. */
int write_fully(int descriptor, const void *bytes, size_t size, size_t piece_limit);

/* Reads from an offset, or, if that is negative, from where the file stands. Returns how much, which is
 * less than asked only at the end, or -1. */
ssize_t read_fully(int descriptor, void *bytes, size_t size, off_t offset);

#endif
