/* A file's columns, as a flat table has them: one for each field at the top of its schema. */
#ifndef PARQUET_SCHEMA_H
#define PARQUET_SCHEMA_H

#include "parquet/span.h"
#include "parquet/values.h"

/* How a stored value becomes the one that is given. */
enum parquet_meaning {
    MEANS_ITSELF,
    MEANS_UNSIGNED,
    MEANS_DECIMAL,
    MEANS_DAYS,
    MEANS_TICKS,
    MEANS_JULIAN_TIME,
    MEANS_HALF,
    MEANS_TEXT,
    MEANS_UUID
};

struct parquet_field {
    char *name;
    char type[32];          /* for people, such as "timestamp" or "list of text" */
    bool readable;          /* else nothing below is set */
    enum parquet_kind kind; /* an integer past 64 bits is given as text */
    bool is_list;           /* of numbers, which are given as reals */
    bool is_time;           /* in seconds since 1970, or since midnight */
    bool is_clock;          /* the latter */
    bool is_single;         /* a real of 32 bits */
    bool is_binary;         /* its type does not say that it is text, so it may well not be */

    /* For this folder. */
    size_t leaf;
    int physical, width; /* the width is 0 where it varies, or is a bit */
    enum parquet_meaning meaning;
    int scale;                       /* a value is so many powers of ten less than what is stored */
    uint8_t value_level, item_level; /* the definition levels of a value, and of a list that has an item */
};

/* Reads the list of elements, and appends a struct parquet_field for each column. Returns how many leaves
 * there are. The span fails if they are no tree, or are absurdly many or deep. */
size_t parquet_read_schema(struct span *span, struct buffer *fields);

#endif
