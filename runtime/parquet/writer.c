#include "parquet/writer.h"

#include "base/memory.h"
#include "parquet/codecs.h"
#include "parquet/format.h"
#include "parquet/thrift.h"

/* A row group's facts are its count of rows, and then these for each column. */
struct chunk_sizes {
    int64_t stored, expanded;
};

static const enum physical physicals[] = {[PARQUET_INTEGER] = INT64,
                                          [PARQUET_REAL] = DOUBLE,
                                          [PARQUET_TRUTH] = BOOLEAN,
                                          [PARQUET_TEXT] = BYTE_ARRAY};

void parquet_writer_init(struct parquet_writer *writer, const struct parquet_heading *headings,
                         size_t width) {
    *writer = (struct parquet_writer){headings, width, NEW_ZEROED(struct buffer, width),
                                      NEW_ZEROED(int64_t, width)};
}

void parquet_writer_free(struct parquet_writer *writer) {
    buffers_free(writer->chunks, writer->width);
    memory_free(writer->expanded);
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

static void put_values(struct buffer *plain, const struct parquet_values *values, size_t count) {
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

/* Plain values under Snappy, in a page of version 1, are what every reader knows. */
void parquet_write_page(struct parquet_writer *writer, size_t column, const struct parquet_values *values,
                        size_t count) {
    struct buffer *out = &writer->chunks[column], *plain = &writer->plain, *packed = &writer->packed;
    put_levels(plain, values, count);
    put_values(plain, values, count);
    packed->size = 0;
    codec_compress(packed, plain);
    size_t start = out->size;
    int last = 0, inner = 0;
    thrift_put_number(out, &last, PAGE_TYPE, THRIFT_I32, DATA_PAGE);
    thrift_put_number(out, &last, PAGE_EXPANDED, THRIFT_I32, (int64_t)plain->size);
    thrift_put_number(out, &last, PAGE_STORED, THRIFT_I32, (int64_t)packed->size);
    thrift_put_member(out, &last, PAGE_DATA, THRIFT_STRUCT);
    thrift_put_number(out, &inner, DATA_COUNT, THRIFT_I32, (int64_t)count);
    thrift_put_number(out, &inner, DATA_ENCODING, THRIFT_I32, PLAIN);
    thrift_put_number(out, &inner, DATA_DEFINITIONS, THRIFT_I32, RLE);
    thrift_put_number(out, &inner, DATA_REPETITIONS, THRIFT_I32, RLE);
    thrift_put_end(out);
    thrift_put_end(out);
    writer->expanded[column] += (int64_t)(out->size - start + plain->size);
    buffer_append(out, packed->data, packed->size);
}

void parquet_write_group(struct parquet_writer *writer, size_t rows, struct buffer *out,
                         struct buffer *facts) {
    BUFFER_PUSH(facts, int64_t, (int64_t)rows);
    for (size_t column = 0; column < writer->width; column++) {
        struct buffer *chunk = &writer->chunks[column];
        BUFFER_PUSH(facts, struct chunk_sizes,
                    (struct chunk_sizes){(int64_t)chunk->size, writer->expanded[column]});
        buffer_append(out, chunk->data, chunk->size);
        chunk->size = 0;
        writer->expanded[column] = 0;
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

static void put_chunk(struct buffer *out, const struct parquet_heading *heading, int64_t rows,
                      struct chunk_sizes sizes, int64_t start) {
    int last = 0, inner = 0;
    thrift_put_number(out, &last, CHUNK_OFFSET, THRIFT_I64, 0);
    thrift_put_member(out, &last, CHUNK_FACTS, THRIFT_STRUCT);
    thrift_put_number(out, &inner, FACTS_TYPE, THRIFT_I32, physicals[heading->kind]);
    thrift_put_list(out, &inner, FACTS_ENCODINGS, THRIFT_I32, 2);
    thrift_put_zigzag(out, PLAIN);
    thrift_put_zigzag(out, RLE);
    thrift_put_list(out, &inner, FACTS_PATH, THRIFT_BINARY, 1);
    thrift_put_text(out, heading->name);
    thrift_put_number(out, &inner, FACTS_CODEC, THRIFT_I32, SNAPPY);
    thrift_put_number(out, &inner, FACTS_COUNT, THRIFT_I64, rows);
    thrift_put_number(out, &inner, FACTS_EXPANDED, THRIFT_I64, sizes.expanded);
    thrift_put_number(out, &inner, FACTS_STORED, THRIFT_I64, sizes.stored);
    thrift_put_number(out, &inner, FACTS_DATA, THRIFT_I64, start);
    thrift_put_end(out);
    thrift_put_end(out);
}

/* Moves `start` past the group. */
static void put_group(struct buffer *out, const struct parquet_heading *headings, size_t width,
                      const int64_t *facts, int64_t *start) {
    const struct chunk_sizes *sizes = (const struct chunk_sizes *)(facts + 1);
    int64_t expanded = 0;
    int last = 0;
    thrift_put_list(out, &last, GROUP_CHUNKS, THRIFT_STRUCT, width);
    for (size_t column = 0; column < width; column++) {
        put_chunk(out, &headings[column], *facts, sizes[column], *start);
        *start += sizes[column].stored;
        expanded += sizes[column].expanded;
    }
    thrift_put_number(out, &last, GROUP_EXPANDED, THRIFT_I64, expanded);
    thrift_put_number(out, &last, GROUP_ROWS, THRIFT_I64, *facts);
    thrift_put_end(out);
}

void parquet_write_footer(const struct parquet_heading *headings, size_t width, const struct buffer *facts,
                          struct buffer *out) {
    const int64_t *words = BUFFER_ITEMS(facts, int64_t);
    size_t stride = 1 + width * sizeof(struct chunk_sizes) / sizeof *words,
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
    thrift_put_text(out, PACKAGE_NAME " version " PACKAGE_VERSION);
    thrift_put_end(out);
    put_length(out, out->size - before);
    parquet_write_head(out);
}
