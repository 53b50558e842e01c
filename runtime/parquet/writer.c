#include "parquet/writer.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "parquet/codecs.h"
#include "parquet/format.h"
#include "parquet/thrift.h"

enum {
    MINIBLOCK = 32,
    MINIBLOCKS = 4,
    BLOCK = MINIBLOCKS * MINIBLOCK,
    WIDEST_DELTA = 28 /* fastparquet misreads wider ones */
};

static const enum physical physicals[] = {[PARQUET_INTEGER] = INT64,
                                          [PARQUET_REAL] = DOUBLE,
                                          [PARQUET_TRUTH] = BOOLEAN,
                                          [PARQUET_TEXT] = BYTE_ARRAY};

void parquet_writer_init(struct parquet_writer *writer, const struct parquet_heading *headings,
                         size_t width) {
    *writer = (struct parquet_writer){headings, width, NEW_ZEROED(struct buffer, width),
                                      NEW_ZEROED(struct parquet_chunk_facts, width)};
}

void parquet_writer_free(struct parquet_writer *writer) {
    buffers_free(writer->chunks, writer->width);
    memory_free(writer->facts);
    buffer_free(&writer->integers);
    buffer_free(&writer->plain);
    buffer_free(&writer->packed);
}

static void put_bit(struct buffer *out, size_t place, bool bit) {
    if (place % 8 == 0)
        BUFFER_PUSH(out, uint8_t, 0);
    BUFFER_ITEMS(out, uint8_t)[out->size - 1] |= (uint8_t)(bit << place % 8);
}

static void put_length(struct buffer *out, size_t length) {
    buffer_append(out, &(uint32_t){(uint32_t)length}, sizeof(uint32_t));
}

/* One run: of ones, or else of packed bits. They start the page, after their length. */
static void put_levels(struct buffer *plain, const struct parquet_values *values, size_t count) {
    plain->size = 0;
    put_length(plain, 0);
    thrift_put_varint(plain, values->mixed ? (count + 7) / 8 << 1 | 1 : count << 1);
    for (size_t i = 0; i < (values->mixed ? count : 1); i++)
        put_bit(plain, i, values->kinds[i] != PARQUET_NULL);
    *BUFFER_ITEMS(plain, uint32_t) = (uint32_t)(plain->size - sizeof(uint32_t));
}

/* Returns their end. Eight bytes after that may be written. */
static uint8_t *pack_miniblock(uint8_t *at, const uint64_t *numbers, unsigned width) {
    uint64_t word = 0;
    for (unsigned i = 0, filled = 0; i < MINIBLOCK; i++, filled %= 8) {
        word |= numbers[i] << filled;
        memcpy(at, &word, sizeof word);
        filled += width;
        at += filled / 8;
        word >>= filled / 8 * 8;
    }
    return at;
}

/* The differences of so many integers from those before them. False if they are too wide. */
static bool put_block(struct buffer *out, const int64_t *integers, size_t count) {
    uint64_t deltas[BLOCK] = {0};
    int64_t least = INT64_MAX;
    for (size_t i = 0; i < count; i++) {
        deltas[i] = (uint64_t)integers[i] - (uint64_t)(integers - 1)[i];
        least = LESSER(least, (int64_t)deltas[i]);
    }
    thrift_put_zigzag(out, least);
    uint8_t *widths = memset(buffer_reserve(out, sizeof deltas), 0, MINIBLOCKS), *at = widths + MINIBLOCKS;
    for (size_t first = 0; first < count; first += MINIBLOCK) {
        uint64_t bits = 0;
        for (size_t i = first; i < LESSER(first + MINIBLOCK, count); i++)
            bits |= deltas[i] -= (uint64_t)least;
        if ((widths[first / MINIBLOCK] = (uint8_t)bit_width(bits)) > WIDEST_DELTA)
            return false;
        at = pack_miniblock(at, deltas + first, widths[first / MINIBLOCK]);
    }
    out->size += (size_t)(at - widths);
    return true;
}

/* Packing integers takes a fraction of the time that compressing them would. Returns whether it has. */
static bool put_deltas(struct parquet_writer *writer, const struct parquet_values *values, size_t count) {
    struct buffer *out = &writer->plain;
    int64_t *integers = buffer_reserve(&writer->integers, count * sizeof *integers);
    size_t present = 0, before = out->size;
    for (size_t i = 0; i < count; present += values->kinds[i++] != PARQUET_NULL)
        integers[present] = values->items[i].integer;
    thrift_put_varint(out, BLOCK);
    thrift_put_varint(out, MINIBLOCKS);
    thrift_put_varint(out, present);
    thrift_put_zigzag(out, present ? *integers : 0);
    bool good = present > 1;
    for (size_t i = 1; good && i < present; i += BLOCK)
        good = put_block(out, integers + i, LESSER(BLOCK, present - i));
    out->size = good ? out->size : before;
    return good;
}

static void put_plain(struct buffer *plain, const struct parquet_values *values, size_t count) {
    if (!values->mixed && (*values->kinds == PARQUET_INTEGER || *values->kinds == PARQUET_REAL)) {
        buffer_append(plain, values->items, count * sizeof *values->items);
        return;
    }
    for (size_t i = 0, truths = 0; i < count; i++) {
        union parquet_value item = values->items[i];
        if (values->kinds[i] == PARQUET_TEXT) {
            put_length(plain, item.text.length);
            buffer_append(plain, parquet_values_text(values, item), item.text.length);
        } else if (values->kinds[i] == PARQUET_TRUTH) {
            put_bit(plain, truths++, item.integer);
        } else if (values->kinds[i] != PARQUET_NULL) {
            buffer_append(plain, &item, sizeof item);
        }
    }
}

void parquet_write_page(struct parquet_writer *writer, size_t column, const struct parquet_values *values,
                        size_t count) {
    struct buffer *out = &writer->chunks[column], *plain = &writer->plain, *packed = &writer->packed;
    put_levels(plain, values, count);
    bool by_deltas = writer->headings[column].kind == PARQUET_INTEGER && put_deltas(writer, values, count);
    if (!by_deltas)
        put_plain(plain, values, count);
    packed->size = 0;
    codec_compress(packed, plain);
    size_t start = out->size;
    int last = 0, inner = 0;
    thrift_put_number(out, &last, PAGE_TYPE, THRIFT_I32, DATA_PAGE);
    thrift_put_number(out, &last, PAGE_EXPANDED, THRIFT_I32, (int64_t)plain->size);
    thrift_put_number(out, &last, PAGE_STORED, THRIFT_I32, (int64_t)packed->size);
    thrift_put_member(out, &last, PAGE_DATA, THRIFT_STRUCT);
    thrift_put_number(out, &inner, DATA_COUNT, THRIFT_I32, (int64_t)count);
    thrift_put_number(out, &inner, DATA_ENCODING, THRIFT_I32, by_deltas ? DELTA_INTEGERS : PLAIN);
    thrift_put_number(out, &inner, DATA_DEFINITIONS, THRIFT_I32, RLE);
    thrift_put_number(out, &inner, DATA_REPETITIONS, THRIFT_I32, RLE);
    thrift_put_end(out);
    thrift_put_end(out);
    writer->facts[column].expanded += (int64_t)(out->size - start + plain->size);
    for (size_t i = 0; values->mixed && i < count; i++)
        writer->facts[column].nulls += values->kinds[i] == PARQUET_NULL;
    buffer_append(out, packed->data, packed->size);
}

void parquet_write_group(struct parquet_writer *writer, size_t rows, struct buffer *out,
                         struct buffer *facts) {
    BUFFER_PUSH(facts, int64_t, (int64_t)rows);
    for (size_t column = 0; column < writer->width; column++) {
        struct buffer *chunk = &writer->chunks[column];
        writer->facts[column].stored = (int64_t)chunk->size;
        BUFFER_PUSH(facts, struct parquet_chunk_facts, writer->facts[column]);
        buffer_append(out, chunk->data, chunk->size);
        chunk->size = 0;
        writer->facts[column] = (struct parquet_chunk_facts){0};
    }
}

void parquet_write_head(struct buffer *out) {
    buffer_append(out, PARQUET_MAGIC, MAGIC_BYTES);
}

/* A text has both the older annotation and the newer one. */
static void put_element(struct buffer *out, const struct parquet_heading *heading) {
    enum { CONVERTED_UTF8 = 0 };
    int last = 0;
    thrift_put_number(out, &last, ELEMENT_TYPE, THRIFT_I32, physicals[heading->kind]);
    thrift_put_number(out, &last, ELEMENT_REPETITION, THRIFT_I32, OPTIONAL);
    thrift_put_member(out, &last, ELEMENT_NAME, THRIFT_BINARY);
    thrift_put_text(out, heading->name);
    if (heading->kind == PARQUET_TEXT) {
        thrift_put_number(out, &last, ELEMENT_CONVERTED, THRIFT_I32, CONVERTED_UTF8);
        thrift_put_member(out, &last, ELEMENT_LOGICAL, THRIFT_STRUCT);
        thrift_put_member(out, &(int){0}, LOGICAL_STRING, THRIFT_STRUCT);
        thrift_put_end(out);
        thrift_put_end(out);
    }
    thrift_put_end(out);
}

static void put_schema(struct buffer *out, const struct parquet_heading *headings, size_t width) {
    int last = 0;
    thrift_put_member(out, &last, ELEMENT_NAME, THRIFT_BINARY);
    thrift_put_text(out, "schema");
    thrift_put_number(out, &last, ELEMENT_CHILDREN, THRIFT_I32, (int64_t)width);
    thrift_put_end(out);
    for (size_t column = 0; column < width; column++)
        put_element(out, &headings[column]);
}

/* Without a count of its nulls, pandas may take a column of integers for reals. */
static void put_chunk(struct buffer *out, const struct parquet_heading *heading, int64_t rows,
                      struct parquet_chunk_facts chunk, int64_t start) {
    int last = 0, inner = 0;
    thrift_put_number(out, &last, CHUNK_OFFSET, THRIFT_I64, 0);
    thrift_put_member(out, &last, CHUNK_FACTS, THRIFT_STRUCT);
    thrift_put_number(out, &inner, FACTS_TYPE, THRIFT_I32, physicals[heading->kind]);
    thrift_put_list(out, &inner, FACTS_ENCODINGS, THRIFT_I32, 2 + (heading->kind == PARQUET_INTEGER));
    thrift_put_zigzag(out, PLAIN);
    thrift_put_zigzag(out, RLE);
    if (heading->kind == PARQUET_INTEGER)
        thrift_put_zigzag(out, DELTA_INTEGERS);
    thrift_put_list(out, &inner, FACTS_PATH, THRIFT_BINARY, 1);
    thrift_put_text(out, heading->name);
    thrift_put_number(out, &inner, FACTS_CODEC, THRIFT_I32, SNAPPY);
    thrift_put_number(out, &inner, FACTS_COUNT, THRIFT_I64, rows);
    thrift_put_number(out, &inner, FACTS_EXPANDED, THRIFT_I64, chunk.expanded);
    thrift_put_number(out, &inner, FACTS_STORED, THRIFT_I64, chunk.stored);
    thrift_put_number(out, &inner, FACTS_DATA, THRIFT_I64, start);
    thrift_put_member(out, &inner, FACTS_STATISTICS, THRIFT_STRUCT);
    thrift_put_number(out, &(int){0}, STATISTICS_NULLS, THRIFT_I64, chunk.nulls);
    thrift_put_end(out);
    thrift_put_end(out);
    thrift_put_end(out);
}

/* Moves `start` past the group. */
static void put_group(struct buffer *out, const struct parquet_heading *headings, size_t width,
                      const int64_t *facts, int64_t *start) {
    const struct parquet_chunk_facts *chunks = (const struct parquet_chunk_facts *)(facts + 1);
    int64_t expanded = 0;
    int last = 0;
    thrift_put_list(out, &last, GROUP_CHUNKS, THRIFT_STRUCT, width);
    for (size_t column = 0; column < width; column++) {
        put_chunk(out, &headings[column], *facts, chunks[column], *start);
        *start += chunks[column].stored;
        expanded += chunks[column].expanded;
    }
    thrift_put_number(out, &last, GROUP_EXPANDED, THRIFT_I64, expanded);
    thrift_put_number(out, &last, GROUP_ROWS, THRIFT_I64, *facts);
    thrift_put_end(out);
}

void parquet_write_footer(const struct parquet_heading *headings, size_t width, const struct buffer *facts,
                          struct buffer *out) {
    const int64_t *words = BUFFER_ITEMS(facts, int64_t);
    size_t stride = 1 + width * sizeof(struct parquet_chunk_facts) / sizeof *words,
           groups = BUFFER_COUNT(facts, int64_t) / stride, before = out->size;
    int64_t rows = 0, start = MAGIC_BYTES;
    for (size_t group = 0; group < groups; group++)
        rows += words[group * stride];
    int last = 0;
    thrift_put_number(out, &last, FILE_VERSION, THRIFT_I32, 1);
    thrift_put_list(out, &last, FILE_SCHEMA, THRIFT_STRUCT, 1 + width);
    put_schema(out, headings, width);
    thrift_put_number(out, &last, FILE_ROWS, THRIFT_I64, rows);
    thrift_put_list(out, &last, FILE_GROUPS, THRIFT_STRUCT, groups);
    for (size_t group = 0; group < groups; group++)
        put_group(out, headings, width, words + group * stride, &start);
    thrift_put_member(out, &last, FILE_WRITER, THRIFT_BINARY);
    thrift_put_text(out, "bsprun version " PACKAGE_VERSION);
    thrift_put_end(out);
    put_length(out, out->size - before);
    parquet_write_head(out);
}
