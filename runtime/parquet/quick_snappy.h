/* A fast path beside libsnappy, for pages of numbers. Those are mostly elements of a few bytes, and Debian
 * 12's build of the library calls memmove for each, which takes longer than parsing the same numbers as text.
 * Private to this folder. */
#ifndef PARQUET_QUICK_SNAPPY_H
#define PARQUET_QUICK_SNAPPY_H

#include "parquet/span.h"

/* True if it has expanded the bytes to exactly that size; else the library must decide. */
bool quick_snappy(struct span stored, char *out, size_t size);

#endif
