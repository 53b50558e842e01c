/* Reads and writes of any size, and the numbers that the kernel keeps in files. */
#ifndef BASE_FILES_H
#define BASE_FILES_H

#include <stdint.h>
#include <sys/types.h>

/* Returns 0, or the errno of the failure. No single call writes more than `piece_limit`. */
int write_fully(int descriptor, const void *bytes, size_t size, size_t piece_limit);

/* Reads from an offset, or, if that is negative, from where the file stands. Returns how much, which is
 * less than asked only at the end, or -1. */
ssize_t read_fully(int descriptor, void *bytes, size_t size, off_t offset);

/* Puts a name on the disk, by syncing the folder that holds it. Returns 0, or the errno of the failure. */
int sync_name(const char *path);

/* `unit` times the number after `key` at the start of a line, or `otherwise`. */
uint64_t read_number(const char *path, const char *key, uint64_t unit, uint64_t otherwise);

#endif
