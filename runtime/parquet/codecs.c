#include "parquet/codecs.h"

#include "parquet/format.h"
#include "parquet/quick_snappy.h"

#include <brotli/decode.h>
#include <lz4.h>
#include <snappy-c.h>
#include <zlib.h>
#include <zstd.h>

bool codec_is_known(int codec) {
    return codec >= UNCOMPRESSED && codec <= RAW_LZ4 && codec != LZO;
}

/* A page may have several members. */
static bool expand_gzip(struct span stored, char *out, size_t size) {
    enum { WITH_EITHER_HEADER = 32 };
    z_stream z = {
        .next_in = (Bytef *)stored.at, (uInt)span_left(&stored), .next_out = (Bytef *)out, (uInt)size};
    if (inflateInit2(&z, WITH_EITHER_HEADER + MAX_WBITS) != Z_OK)
        return false;
    int status;
    while ((status = inflate(&z, Z_FINISH)) == Z_STREAM_END && z.avail_in)
        inflateReset(&z);
    inflateEnd(&z);
    return status == Z_STREAM_END && !z.avail_out;
}

static bool expand_lz4(struct span stored, char *out, size_t size) {
    return LZ4_decompress_safe((const char *)stored.at, out, (int)span_left(&stored), (int)size) == (int)size;
}

/* Each block follows its two sizes, in big-endian order. */
static bool expand_hadoop_lz4(struct span stored, char *out, size_t size) {
    while (span_left(&stored)) {
        size_t expanded = __builtin_bswap32((uint32_t)span_number(&stored, sizeof(uint32_t)));
        struct span block =
            span_take(&stored, __builtin_bswap32((uint32_t)span_number(&stored, sizeof(uint32_t))));
        if (stored.failed || expanded > size || !expand_lz4(block, out, expanded))
            return false;
        out += expanded;
        size -= expanded;
    }
    return !size;
}

bool codec_expand(int codec, bool of_numbers, struct span stored, char *out, size_t size) {
    size_t given = span_left(&stored), got = size;
    switch (codec) {
    case SNAPPY:
        return (of_numbers && quick_snappy(stored, out, size)) ||
               (snappy_uncompress((const char *)stored.at, given, out, &got) == SNAPPY_OK && got == size);
    case GZIP:
        return expand_gzip(stored, out, size);
    case BROTLI:
        return BrotliDecoderDecompress(given, stored.at, &got, (uint8_t *)out) ==
                   BROTLI_DECODER_RESULT_SUCCESS &&
               got == size;
    case ZSTD:
        return ZSTD_decompress(out, size, stored.at, given) == size;
    case HADOOP_LZ4: /* some writers give a bare block that number too */
        return expand_hadoop_lz4(stored, out, size) || expand_lz4(stored, out, size);
    case RAW_LZ4:
        return expand_lz4(stored, out, size);
    default:
        return false;
    }
}

void codec_compress(struct buffer *out, const struct buffer *bytes) {
    size_t size = snappy_max_compressed_length(bytes->size);
    snappy_compress(bytes->data, bytes->size, buffer_reserve(out, size), &size);
    out->size += size;
}
