#include "parquet/packed.h"

#include "base/numbers.h"

/* A number may straddle nine bytes. */
static void unpack(struct bits *bits, union parquet_value *out, size_t count) {
    enum { WIDEST_IN_A_WORD = 57 };
    const uint8_t *bytes = bits->bytes;
    const uint64_t width = bits->width, mask = width < 64 ? (UINT64_C(1) << width) - 1 : UINT64_MAX;
    uint64_t bit = bits->next * width;
    if (width <= WIDEST_IN_A_WORD)
        for (size_t i = 0; i < count; i++, bit += width)
            out[i].bits = LOAD(uint64_t, bytes + bit / 8) >> bit % 8 & mask;
    else
        for (size_t i = 0; i < count; i++, bit += width)
            out[i].bits = (uint64_t)(LOAD(unsigned __int128, bytes + bit / 8) >> bit % 8) & mask;
    bits->next += count;
}

/* Some writers leave out the padding after the last numbers. */
static struct bits take_bits(struct span *span, uint64_t count, unsigned width) {
    struct span bytes = span_take(span, LESSER(count * width / 8, span_left(span)));
    return (struct bits){bytes.at, 0, width ? span_left(&bytes) * 8 / width : count, width};
}

static bool has_run(struct runs *runs) {
    while (!runs->bits.left && !runs->span.failed) {
        uint64_t head = span_varint(&runs->span);
        unsigned width = runs->bits.width;
        if (head > UINT32_MAX)
            return span_fail(&runs->span);
        runs->bits =
            head & 1 ? take_bits(&runs->span, head / 2 * 8, width) : (struct bits){NULL, 0, head / 2, width};
        runs->repeated = head & 1 ? 0 : span_number(&runs->span, (width + 7) / 8);
        if (runs->repeated >> width)
            return span_fail(&runs->span);
    }
    return !runs->span.failed;
}

bool runs_read(struct runs *runs, union parquet_value *out, size_t count) {
    for (size_t some; count && has_run(runs); count -= some, out += some) {
        some = LESSER(count, runs->bits.left);
        runs->bits.left -= some;
        if (runs->bits.bytes)
            unpack(&runs->bits, out, some);
        else
            for (size_t i = 0; i < some; i++)
                out[i].bits = runs->repeated;
    }
    return !count;
}

bool runs_skip(struct runs *runs, uint64_t number, size_t count) {
    bool same = has_run(runs) && !runs->bits.bytes && runs->repeated == number && runs->bits.left >= count;
    runs->bits.left -= same ? count : 0;
    return same;
}

struct deltas deltas_of(struct span span) {
    struct deltas deltas = {0};
    uint64_t block_size = span_varint(&span);
    deltas.miniblocks = span_varint(&span);
    deltas.miniblock_size = deltas.miniblocks && block_size <= INT32_MAX ? block_size / deltas.miniblocks : 0;
    deltas.left = span_varint(&span);
    deltas.last = (uint64_t)span_zigzag(&span);
    if (!deltas.miniblock_size || deltas.miniblock_size % 8 || block_size % deltas.miniblocks)
        span_fail(&span);
    deltas.span = span;
    return deltas;
}

static bool has_miniblock(struct deltas *deltas) {
    if (deltas->bits.left)
        return true;
    if (!span_left(&deltas->widths)) {
        deltas->least = (uint64_t)span_zigzag(&deltas->span);
        deltas->widths = span_take(&deltas->span, deltas->miniblocks);
    }
    uint64_t width = span_number(&deltas->widths, 1);
    if (width > 64 || deltas->span.failed)
        return span_fail(&deltas->span);
    deltas->bits = take_bits(&deltas->span, deltas->miniblock_size, (unsigned)width);
    return deltas->bits.left || span_fail(&deltas->span);
}

bool deltas_read(struct deltas *deltas, union parquet_value *out, size_t count) {
    if (!count || count > deltas->left || deltas->span.failed)
        return !count;
    deltas->left -= count;
    size_t done = !deltas->begun;
    deltas->begun = true;
    uint64_t last = out->bits = deltas->last;
    while (done < count && has_miniblock(deltas)) {
        size_t some = LESSER(count - done, deltas->bits.left);
        deltas->bits.left -= some;
        unpack(&deltas->bits, out + done, some);
        for (uint64_t least = deltas->least; some--; done++)
            out[done].bits = last += least + out[done].bits;
    }
    deltas->last = last;
    return done == count;
}

struct span deltas_rest(struct deltas deltas) {
    for (uint64_t passed = 1; passed < deltas.left && has_miniblock(&deltas); deltas.bits.left = 0)
        passed += deltas.bits.left;
    return deltas.span;
}
