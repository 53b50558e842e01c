/* From a page's bytes to its values as they are stored: the bits of a number, or a run of bytes. */
#ifndef PARQUET_DECODER_H
#define PARQUET_DECODER_H

#include "parquet/packed.h"
#include "parquet/pager.h"

/* All zero is ready for a chunk. */
struct decoder {
    int encoding;
    struct span span;
    size_t next; /* the place of a truth value, or of a split one */
    struct runs runs;
    struct deltas lengths, prefixes; /* the first also serves for integers */
    struct buffer last;              /* the value before, for its prefix */
    struct buffer entries; /* union parquet_value: the dictionary, whose bytes last among the values' */
};

/* Starts on a page of values, or takes in all of a dictionary. */
bool decoder_begin(struct decoder *decoder, struct pager *pager, const struct page *page,
                   struct parquet_values *values, struct fault *fault);

/* Sets so many items, whose bytes go among the values'. An integer of 32 bits has any upper bits. */
bool decoder_read(struct decoder *decoder, struct pager *pager, struct parquet_values *values,
                  union parquet_value *out, size_t count, struct fault *fault);

void decoder_free(struct decoder *decoder);

#endif
