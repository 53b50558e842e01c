/* Makes the bytes of a flat table: a head, row groups and a footer. A row group does not depend on where it
 * comes to lie, so any thread or process may make one. */
#ifndef PARQUET_WRITER_H
#define PARQUET_WRITER_H

#include "parquet/values.h"

/* Every column may have nulls. */
struct parquet_heading {
    const char *name;
    enum parquet_kind kind;
};

/* A row group's facts are its count of rows, and then these for each column. */
struct parquet_chunk_facts {
    int64_t stored, expanded, nulls;
};

struct parquet_writer {
    const struct parquet_heading *headings;
    size_t width;
    struct buffer *chunks;             /* for each column */
    struct parquet_chunk_facts *facts; /* likewise */
    struct buffer integers, plain, packed;
};

void parquet_writer_init(struct parquet_writer *writer, const struct parquet_heading *headings, size_t width);
void parquet_writer_free(struct parquet_writer *writer);

/* Adds a page to a column of the row group. Each value is null or of the column's kind. */
void parquet_write_page(struct parquet_writer *writer, size_t column, const struct parquet_values *values,
                        size_t count);

/* Ends a row group in which each column has so many rows. Appends it to `out`, and what the footer needs of
 * it to `facts`. */
void parquet_write_group(struct parquet_writer *writer, size_t rows, struct buffer *out,
                         struct buffer *facts);

void parquet_write_head(struct buffer *out);

/* From the facts of all row groups, in their order. */
void parquet_write_footer(const struct parquet_heading *headings, size_t width, const struct buffer *facts,
                          struct buffer *out);

#endif
