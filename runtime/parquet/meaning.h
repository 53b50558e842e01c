/* From values as they are stored to what their type makes of them. Private to this folder. */
#ifndef PARQUET_MEANING_H
#define PARQUET_MEANING_H

#include "parquet/schema.h"

/* Turns so many items from `first` on, and sets their kinds. Returns what is wrong with one of them, or NULL.
 */
const char *meaning_apply(const struct parquet_field *field, struct parquet_values *values, size_t first,
                          size_t count);

#endif
