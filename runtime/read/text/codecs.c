#include "read/text/codecs.h"

#include "base/memory.h"

#include <bzlib.h>
#include <lzma.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

static void leave(struct flow *flow, size_t in_size, size_t out_size) {
    flow->in += flow->in_size - in_size;
    flow->out += flow->out_size - out_size;
    flow->in_size = in_size;
    flow->out_size = out_size;
}

static void *kept_if(bool begun, void *state) {
    if (!begun)
        memory_free(state);
    return begun ? state : NULL;
}

static void *gzip_begin(void) {
    enum { WITH_GZIP_HEADER = 16 };
    z_stream *z = NEW_ZEROED(z_stream, 1);
    return kept_if(inflateInit2(z, WITH_GZIP_HEADER + MAX_WBITS) == Z_OK, z);
}

static enum decoded gzip_decode(void *state, struct flow *flow) {
    z_stream *z = state;
    z->next_in = (Bytef *)flow->in;
    z->avail_in = (uInt)flow->in_size;
    z->next_out = (Bytef *)flow->out;
    z->avail_out = (uInt)flow->out_size;
    int status = inflate(z, Z_NO_FLUSH);
    leave(flow, z->avail_in, z->avail_out);
    flow->cause = z->msg;
    return status == Z_STREAM_END                    ? DECODED_STREAM
           : status == Z_OK || status == Z_BUF_ERROR ? DECODED_SOME
           : status == Z_MEM_ERROR                   ? DECODED_NO_MEMORY
                                                     : DECODED_DAMAGE;
}

static void gzip_end(void *state) {
    inflateEnd(state);
    memory_free(state);
}

static void *bzip2_begin(void) {
    bz_stream *b = NEW_ZEROED(bz_stream, 1);
    return kept_if(BZ2_bzDecompressInit(b, 0, 0) == BZ_OK, b);
}

static enum decoded bzip2_decode(void *state, struct flow *flow) {
    bz_stream *b = state;
    b->next_in = (char *)flow->in;
    b->avail_in = (unsigned)flow->in_size;
    b->next_out = flow->out;
    b->avail_out = (unsigned)flow->out_size;
    int status = BZ2_bzDecompress(b);
    leave(flow, b->avail_in, b->avail_out);
    flow->cause = status == BZ_DATA_ERROR_MAGIC ? "a stream has a wrong header" : "a block fails its check";
    return status == BZ_STREAM_END  ? DECODED_STREAM
           : status == BZ_OK        ? DECODED_SOME
           : status == BZ_MEM_ERROR ? DECODED_NO_MEMORY
                                    : DECODED_DAMAGE;
}

static void bzip2_end(void *state) {
    BZ2_bzDecompressEnd(state);
    memory_free(state);
}

static void *xz_begin(void) {
    lzma_stream *x = NEW_ZEROED(lzma_stream, 1);
    return kept_if(lzma_stream_decoder(x, UINT64_MAX, 0) == LZMA_OK, x);
}

static enum decoded xz_decode(void *state, struct flow *flow) {
    lzma_stream *x = state;
    x->next_in = (const uint8_t *)flow->in;
    x->avail_in = flow->in_size;
    x->next_out = (uint8_t *)flow->out;
    x->avail_out = flow->out_size;
    lzma_ret status = lzma_code(x, LZMA_RUN);
    leave(flow, x->avail_in, x->avail_out);
    flow->cause = status == LZMA_FORMAT_ERROR    ? "a stream has a wrong header"
                  : status == LZMA_OPTIONS_ERROR ? "a header has options that liblzma does not know"
                                                 : "a block fails its check";
    return status == LZMA_STREAM_END                       ? DECODED_STREAM
           : status == LZMA_OK || status == LZMA_BUF_ERROR ? DECODED_SOME
           : status == LZMA_MEM_ERROR                      ? DECODED_NO_MEMORY
                                                           : DECODED_DAMAGE;
}

static void xz_end(void *state) {
    lzma_end(state);
    memory_free(state);
}

static void *zstd_begin(void) {
    ZSTD_DCtx *z = ZSTD_createDCtx();
    if (z)
        ZSTD_DCtx_setParameter(z, ZSTD_d_windowLogMax, ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
    return z;
}

static enum decoded zstd_decode(void *state, struct flow *flow) {
    ZSTD_inBuffer in = {flow->in, flow->in_size, 0};
    ZSTD_outBuffer out = {flow->out, flow->out_size, 0};
    size_t status = ZSTD_decompressStream(state, &out, &in);
    leave(flow, in.size - in.pos, out.size - out.pos);
    if (!ZSTD_isError(status))
        return status ? DECODED_SOME : DECODED_STREAM;
    flow->cause = ZSTD_getErrorName(status);
    return ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation ? DECODED_NO_MEMORY : DECODED_DAMAGE;
}

static void zstd_end(void *state) {
    ZSTD_freeDCtx(state);
}

static bool starts(const char *start, const char *magic) {
    return memcmp(start, magic, strlen(magic)) == 0;
}

const struct codec *codec_of(const char *start) {
    static const struct codec gzip = {"gzip", gzip_begin, gzip_decode, gzip_end},
                              bzip2 = {"bzip2", bzip2_begin, bzip2_decode, bzip2_end},
                              xz = {"xz", xz_begin, xz_decode, xz_end},
                              zstd = {"zstd", zstd_begin, zstd_decode, zstd_end};
    if (starts(start, "\x1f\x8b"))
        return &gzip;
    if (starts(start, "BZh") && (start[4] == '1' || start[4] == '\x17')) /* a block, or the end */
        return &bzip2;
    if (starts(start, "\3757zXZ"))
        return &xz;
    return starts(start, "\x28\xb5\x2f\xfd") || starts(start, "\x50\x2a\x4d\x18") ? &zstd : NULL;
}
