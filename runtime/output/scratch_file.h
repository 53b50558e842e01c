/* Files without a name, which go when they are closed, and the copying of whole files. */
#ifndef OUTPUT_SCRATCH_FILE_H
#define OUTPUT_SCRATCH_FILE_H

/* Beside that path if it can be, else in TMPDIR or /tmp, else in memory. Returns a descriptor, or -1. */
int scratch_file_open(const char *beside);

/* Replaces all that `to` holds. Returns 0, or the errno of the failure. */
int scratch_file_copy(int to, int from);

#endif
