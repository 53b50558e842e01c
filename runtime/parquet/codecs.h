/* The compressions of a page, each by its own library. Private to this folder. */
#ifndef PARQUET_CODECS_H
#define PARQUET_CODECS_H

#include "base/buffer.h"
#include "parquet/span.h"

bool codec_is_known(int codec);

/* False unless the bytes expand to exactly that size. Both sizes are below 2 GiB. */
bool codec_expand(int codec, bool of_numbers, struct span stored, char *out, size_t size);

/* Appends the bytes in Snappy's form. */
void codec_compress(struct buffer *out, const struct buffer *bytes);

#endif
