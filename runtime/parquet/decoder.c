#include "parquet/decoder.h"

#include "base/numbers.h"
#include "parquet/format.h"

/* Where a text is given again for a few bits, so much of it is free. The rest counts as expansion. */
enum { FREE_BYTES = 256 };

/* One call's work. */
struct decoding {
    struct decoder *decoder;
    struct pager *pager;
    struct parquet_values *values;
    union parquet_value *out;
    size_t count, width;
    struct fault *fault;
};

/* Room for a value's bytes, or NULL. */
static char *add_bytes(const struct decoding *d, size_t i, size_t length) {
    if (d->values->bytes.size + length > INT32_MAX) {
        pager_record(d->pager, d->fault, "has texts that are too long to be read");
        return NULL;
    }
    return !d->width || length == d->width ? parquet_values_add_text(d->values, &d->out[i], length) : NULL;
}

static bool copy_bytes(const struct decoding *d, size_t i, struct span bytes) {
    char *room = bytes.failed ? NULL : add_bytes(d, i, span_left(&bytes));
    return room && memcpy(room, bytes.at, span_left(&bytes));
}

static bool may_repeat(const struct decoding *d, size_t length, bool kept) {
    return length <= FREE_BYTES || pager_spend(d->pager, length - FREE_BYTES, kept, d->fault);
}

static bool read_truths(const struct decoding *d) {
    struct decoder *decoder = d->decoder;
    if (decoder->next + d->count > 8 * span_left(&decoder->span))
        return false;
    for (size_t i = 0; i < d->count; i++, decoder->next++)
        d->out[i].bits = decoder->span.at[decoder->next / 8] >> decoder->next % 8 & 1;
    return true;
}

static bool read_plain(const struct decoding *d) {
    struct span *span = &d->decoder->span;
    if (d->pager->field->physical == BOOLEAN)
        return read_truths(d);
    if (physical_is_bytes(d->pager->field->physical)) {
        for (size_t i = 0; i < d->count; i++)
            if (!copy_bytes(d, i, span_take(span, d->width ? d->width : span_number(span, sizeof(uint32_t)))))
                return false;
        return true;
    }
    const uint8_t *bytes = span_take(span, d->count * d->width).at;
    if (span->failed)
        return false;
    union parquet_value *out = d->out;
    if (d->width == sizeof *out)
        memcpy(out, bytes, d->count * sizeof *out);
    else
        for (size_t i = 0, count = d->count; i < count; i++)
            out[i].bits = LOAD(uint32_t, bytes + i * sizeof(uint32_t));
    return true;
}

static bool read_entries(const struct decoding *d) {
    const union parquet_value *entries = BUFFER_ITEMS(&d->decoder->entries, union parquet_value);
    union parquet_value *out = d->out;
    if (!runs_read(&d->decoder->runs, out, d->count))
        return false;
    for (size_t i = 0, count = d->count, known = BUFFER_COUNT(&d->decoder->entries, union parquet_value);
         i < count; i++) {
        if (out[i].bits >= known)
            return false;
        out[i] = entries[out[i].bits];
    }
    for (size_t i = 0; physical_is_bytes(d->pager->field->physical) && i < d->count; i++)
        if (!may_repeat(d, out[i].text.length, false))
            return false;
    return true;
}

static bool read_by_lengths(const struct decoding *d) {
    struct decoder *decoder = d->decoder;
    struct buffer *last = &decoder->last;
    bool good = deltas_read(&decoder->lengths, d->out, d->count);
    for (size_t i = 0; good && i < d->count; i++) {
        struct span bytes = span_take(&decoder->span, (uint32_t)d->out[i].bits);
        union parquet_value prefix;
        if (decoder->encoding == DELTA_LENGTHS) {
            good = copy_bytes(d, i, bytes);
        } else if ((good = !bytes.failed && deltas_read(&decoder->prefixes, &prefix, 1) &&
                           (uint32_t)prefix.bits <= last->size)) {
            last->size = (uint32_t)prefix.bits;
            memcpy(buffer_extend(last, span_left(&bytes)), bytes.at, span_left(&bytes));
            good = may_repeat(d, last->size, true) && copy_bytes(d, i, span_of(last->data, last->size));
        }
    }
    return good;
}

/* All the first bytes come first, then all the second ones, and so on. */
static bool read_split(const struct decoding *d) {
    struct decoder *decoder = d->decoder;
    size_t stride = span_left(&decoder->span) / d->width;
    if (span_left(&decoder->span) % d->width || decoder->next + d->count > stride)
        return false;
    for (size_t i = 0; i < d->count; i++, decoder->next++) {
        d->out[i].bits = 0;
        char *to =
            physical_is_bytes(d->pager->field->physical) ? add_bytes(d, i, d->width) : (char *)&d->out[i];
        if (!to)
            return false;
        for (size_t byte = 0; byte < d->width; byte++)
            to[byte] = (char)decoder->span.at[byte * stride + decoder->next];
    }
    return true;
}

static bool decode(const struct decoding *d) {
    switch (d->decoder->encoding) {
    case PLAIN:
        return read_plain(d);
    case RLE:
        return runs_read(&d->decoder->runs, d->out, d->count);
    case DELTA_INTEGERS:
        return deltas_read(&d->decoder->lengths, d->out, d->count);
    case DELTA_LENGTHS:
    case DELTA_PREFIXES:
        return read_by_lengths(d);
    case STREAM_SPLIT:
        return read_split(d);
    default:
        return read_entries(d);
    }
}

bool decoder_read(struct decoder *decoder, struct pager *pager, struct parquet_values *values,
                  union parquet_value *out, size_t count, struct fault *fault) {
    return !count ||
           decode(
               &(struct decoding){decoder, pager, values, out, count, (size_t)pager->field->width, fault}) ||
           pager_damaged(pager, fault, "its values are malformed or too few");
}

static bool suits(int encoding, int physical) {
    switch (encoding) {
    case RLE:
        return physical == BOOLEAN;
    case DELTA_INTEGERS:
        return physical == INT32 || physical == INT64;
    case DELTA_LENGTHS:
    case DELTA_PREFIXES:
        return physical >= BYTE_ARRAY;
    case STREAM_SPLIT:
        return physical != BOOLEAN && physical != BYTE_ARRAY;
    default:
        return encoding == PLAIN || encoding == PLAIN_DICTIONARY || encoding == RLE_DICTIONARY;
    }
}

/* An entry has at least a byte, or is one of the two truth values. */
static bool read_dictionary(struct decoder *decoder, struct pager *pager, const struct page *page,
                            struct parquet_values *values, struct fault *fault) {
    size_t least =
        pager->field->physical == BYTE_ARRAY ? sizeof(uint32_t) : (size_t)GREATER(pager->field->width, 1);
    if ((page->encoding != PLAIN && page->encoding != PLAIN_DICTIONARY) ||
        (size_t)page->count > span_left(&page->values) / least + 1)
        return pager_damaged(pager, fault, "its dictionary is malformed");
    decoder->encoding = PLAIN;
    decoder->entries.size = 0;
    bool good =
        decoder_read(decoder, pager, values,
                     buffer_extend(&decoder->entries, (size_t)page->count * sizeof(union parquet_value)),
                     (size_t)page->count, fault);
    values->lasting = values->bytes.size;
    return good;
}

/* What is malformed shows only once a value is read, since a page of nulls may be empty. */
bool decoder_begin(struct decoder *decoder, struct pager *pager, const struct page *page,
                   struct parquet_values *values, struct fault *fault) {
    enum { WIDEST_ENTRY = 32 };
    int encoding = decoder->encoding = page->encoding;
    struct span span = decoder->span = page->values;
    decoder->next = 0;
    if (page->is_dictionary)
        return read_dictionary(decoder, pager, page, values, fault);
    if (!suits(encoding, pager->field->physical))
        return pager_fail(pager, fault,
                          "has the encoding %d, which bsprun does not read for its type; write the file with "
                          "the default ones",
                          encoding);
    if (encoding == RLE) {
        decoder->runs = runs_of(span_take(&span, span_number(&span, sizeof(uint32_t))), 1);
    } else if (encoding == PLAIN_DICTIONARY || encoding == RLE_DICTIONARY) {
        unsigned width = (unsigned)span_number(&span, 1);
        span.failed |= width > WIDEST_ENTRY;
        decoder->runs = runs_of(span, width);
    } else if (encoding == DELTA_PREFIXES) {
        decoder->prefixes = deltas_of(span);
        span = deltas_rest(decoder->prefixes);
    }
    if (encoding >= DELTA_INTEGERS && encoding <= DELTA_PREFIXES)
        decoder->lengths = deltas_of(span);
    if (encoding == DELTA_LENGTHS || encoding == DELTA_PREFIXES)
        decoder->span = deltas_rest(decoder->lengths);
    return true;
}

void decoder_free(struct decoder *decoder) {
    buffer_free(&decoder->last);
    buffer_free(&decoder->entries);
}
