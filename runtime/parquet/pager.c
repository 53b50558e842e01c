#include "parquet/pager.h"

#include "base/expansion.h"
#include "base/numbers.h"
#include "parquet/codecs.h"
#include "parquet/format.h"
#include "parquet/thrift.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <zlib.h>

enum { USUAL_HEADER = 256, LONGEST_HEADER = 16 << 20, COLUMNS_UNCHECKED = 8, PASSING_BYTES_FOR_ONE = 32 };

struct header {
    struct record outer, inner;
};

void pager_record(const struct pager *pager, struct fault *fault, const char *format, ...) {
    char words[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(words, sizeof words, format, arguments);
    va_end(arguments);
    fault_record(fault, STATUS_BAD_INPUT, "column \"%.200s\": the page at byte %" PRId64 " %s",
                 pager->field->name, pager->start, words);
}

/* The row groups and the columns share what any file may expand to, so that many small ones gain nothing. */
bool pager_begin(struct pager *pager, const struct parquet_file *file, const struct parquet_field *field,
                 size_t group, size_t columns, struct fault *fault) {
    const struct parquet_group *rows = parquet_group_at(file, group);
    const struct parquet_chunk *chunk =
        &BUFFER_ITEMS(&file->chunks, struct parquet_chunk)[rows->first_chunk + field->leaf];
    int64_t free_bytes =
        (int64_t)UNCHECKED_EXPANSION * COLUMNS_UNCHECKED / (int64_t)GREATER(columns, COLUMNS_UNCHECKED);
    *pager = (struct pager){file,
                            field,
                            chunk,
                            chunk->start,
                            chunk->start,
                            free_bytes,
                            free_bytes / (int64_t)parquet_group_count(file) + GREATEST_EXPANSION * rows->size,
                            pager->stored,
                            pager->expanded};
    if (chunk->place)
        return fault_set(fault, STATUS_BAD_INPUT, "column \"%.200s\" %s", field->name,
                         chunk->place == CHUNK_ENCRYPTED
                             ? "is encrypted; write a copy that is not"
                             : "lies in other files, of which this is a summary; name those");
    if (!codec_is_known(chunk->codec))
        return pager_fail(
            pager, fault,
            "is compressed with %s, which bsprun does not read; write the file with snappy or zstd",
            chunk->codec == LZO ? "LZO" : "an unknown codec");
    if (chunk->physical != field->physical)
        return pager_damaged(pager, fault, "it has another type than its column");
    return (field->is_list ? chunk->count >= rows->rows : chunk->count == rows->rows) ||
           pager_damaged(pager, fault, "its column has another count of rows than its row group");
}

static bool refuse_expansion(const struct pager *pager, struct fault *fault) {
    return pager_fail(pager, fault,
                      "expands more than %d times, which is the limit; if the table is a real one, write it "
                      "in the plain encoding, under Snappy",
                      GREATEST_EXPANSION);
}

bool pager_spend(struct pager *pager, size_t bytes, bool kept, struct fault *fault) {
    return (pager->allowance -= (int64_t)(kept ? bytes : bytes / PASSING_BYTES_FOR_ONE)) >= 0 ||
           refuse_expansion(pager, fault);
}

static int64_t bytes_left(const struct pager *pager) {
    return pager->chunk->start + pager->chunk->size - pager->next;
}

/* Puts the next bytes in a buffer, and padding after them. */
static bool fetch(struct pager *pager, struct buffer *to, size_t size, struct fault *fault) {
    memset((char *)buffer_reserve(to, size + PARQUET_PADDING) + size, 0, PARQUET_PADDING);
    return parquet_read_bytes(pager->file, to->data, size, pager->next, fault);
}

/* Nothing tells a header's length, and its statistics may make it long. */
static bool read_header(struct pager *pager, struct header *header, struct fault *fault) {
    size_t most = (size_t)LESSER(bytes_left(pager), LONGEST_HEADER);
    for (size_t size = LESSER(most, USUAL_HEADER); fetch(pager, &pager->stored, size, fault);
         size = LESSER(most, 16 * size)) {
        struct span span = span_of(pager->stored.data, size);
        struct record *outer = &header->outer;
        for (*header = (struct header){0}; thrift_next(&span, outer);)
            if (thrift_take(outer, PAGE_DATA, THRIFT_STRUCT) ||
                thrift_take(outer, PAGE_DICTIONARY, THRIFT_STRUCT) ||
                thrift_take(outer, PAGE_DATA_2, THRIFT_STRUCT))
                header->inner = thrift_numbers(&span);
        if (!span.failed && thrift_has(outer, PAGE_STORED)) {
            pager->next += (int64_t)(size - span_left(&span));
            uint64_t stored = (uint64_t)outer->numbers[PAGE_STORED],
                     expanded = (uint64_t)outer->numbers[PAGE_EXPANDED];
            return (stored <= (uint64_t)LESSER(bytes_left(pager), INT32_MAX) && expanded <= INT32_MAX) ||
                   pager_damaged(pager, fault, "it is longer than its column");
        }
        if (size == most)
            break;
    }
    return pager_damaged(pager, fault,
                         most ? "its header is malformed" : "its column ends before its rows do");
}

/* The first `plain` bytes are not compressed. */
static bool read_body(struct pager *pager, const struct record *outer, int codec, uint64_t plain,
                      struct fault *fault) {
    size_t stored = (size_t)outer->numbers[PAGE_STORED], size = (size_t)outer->numbers[PAGE_EXPANDED];
    if (plain > LESSER(stored, size) || (codec == UNCOMPRESSED && size != stored))
        return pager_damaged(pager, fault, "its sizes contradict each other");
    if ((int64_t)size > pager->free_bytes + GREATEST_EXPANSION * (int64_t)stored)
        return refuse_expansion(pager, fault);
    struct buffer *first = codec == UNCOMPRESSED ? &pager->expanded : &pager->stored;
    if (!pager_spend(pager, size, pager->field->physical >= BYTE_ARRAY, fault) ||
        !fetch(pager, first, stored, fault))
        return false;
    if (thrift_has(outer, PAGE_CHECKSUM) &&
        crc32(0, (const Bytef *)first->data, (uInt)stored) != (uint32_t)outer->numbers[PAGE_CHECKSUM])
        return pager_damaged(pager, fault, "it fails its checksum");
    if (codec == UNCOMPRESSED)
        return true;
    char *out = buffer_reserve(&pager->expanded, size + PARQUET_PADDING);
    memcpy(out, first->data, plain);
    memset(out + size, 0, PARQUET_PADDING);
    return size == plain ||
           codec_expand(codec, pager->field->physical < BYTE_ARRAY,
                        span_of(first->data + plain, stored - plain), out + plain, size - plain) ||
           pager_damaged(pager, fault, "it does not expand to its stated size");
}

/* In a page of version 1, levels follow their length, and are there only if the column has any. */
static bool take_levels(struct pager *pager, struct span *from, int64_t encoding, struct span *levels,
                        struct fault *fault) {
    *levels = span_take(from, span_number(from, sizeof(uint32_t)));
    return encoding == RLE ||
           pager_fail(
               pager, fault,
               "has its nulls in an encoding that bsprun does not read; write the file with a newer tool");
}

static bool read_page(struct pager *pager, const struct header *header, struct page *page,
                      struct fault *fault) {
    const int64_t *inner = header->inner.numbers, type = header->outer.numbers[PAGE_TYPE];
    bool second = type == DATA_PAGE_2,
         stays_plain = second && thrift_has(&header->inner, DATA_2_COMPRESSED) && !inner[DATA_2_COMPRESSED];
    uint64_t repetitions = second ? (uint32_t)inner[DATA_2_REPETITIONS] : 0,
             definitions = second ? (uint32_t)inner[DATA_2_DEFINITIONS] : 0;
    if (!thrift_has(&header->inner, DATA_COUNT) || (uint64_t)inner[DATA_COUNT] > INT32_MAX)
        return pager_damaged(pager, fault, "its header is malformed");
    if (!read_body(pager, &header->outer, stays_plain ? UNCOMPRESSED : pager->chunk->codec,
                   repetitions + definitions, fault))
        return false;
    *page = (struct page){
        type == DICTIONARY_PAGE, inner[DATA_COUNT], (int)inner[second ? DATA_2_ENCODING : DATA_ENCODING],
        .values = span_of(pager->expanded.data, (size_t)header->outer.numbers[PAGE_EXPANDED])};
    page->repetitions = span_take(&page->values, repetitions);
    page->definitions = span_take(&page->values, definitions);
    return type != DATA_PAGE ||
           ((!pager->field->is_list ||
             take_levels(pager, &page->values, inner[DATA_REPETITIONS], &page->repetitions, fault)) &&
            (!pager->field->value_level ||
             take_levels(pager, &page->values, inner[DATA_DEFINITIONS], &page->definitions, fault)));
}

/* The format lets a reader pass over other kinds of pages. */
bool pager_next(struct pager *pager, struct page *page, struct fault *fault) {
    for (bool known = false; !known;) {
        struct header header;
        pager->start = pager->next;
        if (!read_header(pager, &header, fault))
            return false;
        int64_t type = header.outer.numbers[PAGE_TYPE];
        known = type == DATA_PAGE || type == DICTIONARY_PAGE || type == DATA_PAGE_2;
        if (known && !read_page(pager, &header, page, fault))
            return false;
        pager->next += header.outer.numbers[PAGE_STORED];
    }
    return true;
}

void pager_free(struct pager *pager) {
    buffer_free(&pager->stored);
    buffer_free(&pager->expanded);
}
