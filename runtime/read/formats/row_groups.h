/* The row groups of Parquet files that wait to be read. A file often has just one, so the threads share those
 * of many files. */
#ifndef READ_FORMATS_ROW_GROUPS_H
#define READ_FORMATS_ROW_GROUPS_H

#include "read/formats/reading.h"

/* All zero is none. */
struct row_groups {
    struct buffer files, groups;
    size_t dealt; /* the groups of all the files that the ranks have shared */
};

/* Holds what the job would read of the file to its size, and to so many bytes of memory. */
bool row_groups_could_fit(const struct reading *reading, double memory, struct fault *fault);

/* Adds this share of a file's, and takes the reading's part. Once many files wait, it reads them. */
void row_groups_add(struct row_groups *waiting, struct reading *reading, const struct scan *scan);

/* Reads them on all threads. The scan's share and order do not matter. */
void row_groups_read(struct row_groups *waiting, const struct scan *scan);

#endif
