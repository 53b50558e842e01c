#include "parquet/thrift.h"

#include "base/numbers.h"

enum { DEEPEST = 32, LONG_LIST = 15 };

/* Each item has at least a byte, so a count that is too great fails at once. */
static size_t take_list(struct span *span, enum thrift_type *items) {
    uint64_t head = span_number(span, 1), count = head >> 4 == LONG_LIST ? span_varint(span) : head >> 4;
    *items = (enum thrift_type)(head & 15);
    return count <= span_left(span) ? count : span_fail(span);
}

static enum thrift_type take_member(struct span *span, int *id) {
    uint64_t head = span_number(span, 1);
    if (head)
        *id = (uint16_t)(head >> 4 ? *id + (int64_t)(head >> 4) : span_zigzag(span));
    return (enum thrift_type)(head & 15);
}

/* A truth value has a byte of its own, except as a struct's member. */
// NOLINTNEXTLINE(misc-no-recursion): no deeper than DEEPEST
static void skip(struct span *span, enum thrift_type type, int depth) {
    enum thrift_type inner;
    if (depth > DEEPEST || type == THRIFT_STOP || type > THRIFT_UUID) {
        span_fail(span);
    } else if (type == THRIFT_STRUCT) {
        for (int id = 0; (inner = take_member(span, &id));)
            if (inner > THRIFT_FALSE)
                skip(span, inner, depth + 1);
    } else if (type == THRIFT_LIST || type == THRIFT_SET) {
        for (size_t count = take_list(span, &inner); count && !span->failed; count--)
            skip(span, inner, depth + 1);
    } else if (type == THRIFT_MAP) {
        uint64_t count = span_varint(span), types = count ? span_number(span, 1) : 0;
        for (; count && !span->failed; count--) {
            skip(span, (enum thrift_type)(types >> 4), depth + 1);
            skip(span, (enum thrift_type)(types & 15), depth + 1);
        }
    } else if (type >= THRIFT_I16 && type <= THRIFT_I64) {
        span_varint(span);
    } else {
        span_take(span, type == THRIFT_BINARY   ? span_varint(span)
                        : type == THRIFT_DOUBLE ? 8
                        : type == THRIFT_UUID   ? 16
                                                : 1);
    }
}

bool thrift_next(struct span *span, struct record *record) {
    if (record->type)
        skip(span, record->type, 0);
    for (enum thrift_type type; (type = record->type = take_member(span, &record->id));) {
        bool kept = record->id < MEMBERS_KEPT;
        record->seen |= kept ? 1U << record->id : 0;
        if (type > THRIFT_I64)
            return true;
        int64_t number = type < THRIFT_BYTE    ? type == THRIFT_TRUE
                         : type == THRIFT_BYTE ? (int64_t)span_number(span, 1)
                                               : span_zigzag(span);
        if (kept)
            record->numbers[record->id] = number;
    }
    return false;
}

bool thrift_take(struct record *record, int id, enum thrift_type type) {
    bool meant = record->id == id && record->type == type;
    record->type = meant ? THRIFT_STOP : record->type;
    return meant;
}

struct record thrift_numbers(struct span *span) {
    struct record record = {0};
    while (thrift_next(span, &record))
        continue;
    return record;
}

size_t thrift_structs(struct span *span) {
    enum thrift_type items;
    size_t count = take_list(span, &items);
    return !count || items == THRIFT_STRUCT ? count : span_fail(span);
}

static void put_byte(struct buffer *out, uint64_t byte) {
    BUFFER_PUSH(out, uint8_t, (uint8_t)byte);
}

void thrift_put_varint(struct buffer *out, uint64_t number) {
    for (; number >= 0x80; number >>= 7)
        put_byte(out, number | 0x80);
    put_byte(out, number);
}

void thrift_put_zigzag(struct buffer *out, int64_t number) {
    thrift_put_varint(out, (uint64_t)number << 1 ^ -((uint64_t)number >> 63));
}

void thrift_put_text(struct buffer *out, const char *text) {
    thrift_put_varint(out, strlen(text));
    buffer_append(out, text, strlen(text));
}

void thrift_put_member(struct buffer *out, int *last, int id, enum thrift_type type) {
    put_byte(out, (uint64_t)(id - *last) << 4 | type);
    *last = id;
}

void thrift_put_list(struct buffer *out, int *last, int id, enum thrift_type items, size_t count) {
    thrift_put_member(out, last, id, THRIFT_LIST);
    put_byte(out, LESSER(count, LONG_LIST) << 4 | items);
    if (count >= LONG_LIST)
        thrift_put_varint(out, count);
}

void thrift_put_end(struct buffer *out) {
    put_byte(out, THRIFT_STOP);
}

void thrift_put_number(struct buffer *out, int *last, int id, enum thrift_type type, int64_t number) {
    thrift_put_member(out, last, id, type);
    thrift_put_zigzag(out, number);
}
