/* Thrift's compact protocol, in which the footer and the pages' headers are written. Private to this folder.
 */
#ifndef PARQUET_THRIFT_H
#define PARQUET_THRIFT_H

#include "base/buffer.h"
#include "parquet/span.h"

enum thrift_type {
    THRIFT_STOP,
    THRIFT_TRUE,
    THRIFT_FALSE,
    THRIFT_BYTE,
    THRIFT_I16,
    THRIFT_I32,
    THRIFT_I64,
    THRIFT_DOUBLE,
    THRIFT_BINARY,
    THRIFT_LIST,
    THRIFT_SET,
    THRIFT_MAP,
    THRIFT_STRUCT,
    THRIFT_UUID
};

enum { MEMBERS_KEPT = 16 };

/* A struct while it is read. All zero is its start. */
struct record {
    int64_t numbers[MEMBERS_KEPT]; /* its integers and truth values, by their ids */
    unsigned seen;                 /* a bit for each id */
    int id;                        /* of the member at hand */
    enum thrift_type type;         /* of that, until it is taken */
};

/* Moves to the next member that is no number, past the one at hand unless that was taken. False at the end.
 */
bool thrift_next(struct span *span, struct record *record);

/* Whether the member at hand is that one. If so, the caller must read it. */
bool thrift_take(struct record *record, int id, enum thrift_type type);

/* A whole struct, of which only the numbers matter. */
struct record thrift_numbers(struct span *span);

static inline bool thrift_has(const struct record *record, int id) {
    return record->seen >> id & 1;
}

static inline struct span thrift_binary(struct span *span) {
    return span_take(span, span_varint(span));
}

/* Starts a list of structs, and returns how many follow. */
size_t thrift_structs(struct span *span);

/* ---- Writing. `last` is the id of the struct's last member, or 0; ids must rise by less than 16. ---- */

void thrift_put_varint(struct buffer *out, uint64_t number);
void thrift_put_zigzag(struct buffer *out, int64_t number);
void thrift_put_text(struct buffer *out, const char *text);

/* Each starts a member, whose value or items must follow. A struct ends in thrift_put_end. */
void thrift_put_member(struct buffer *out, int *last, int id, enum thrift_type type);
void thrift_put_list(struct buffer *out, int *last, int id, enum thrift_type items, size_t count);
void thrift_put_end(struct buffer *out);

/* A whole member. */
void thrift_put_number(struct buffer *out, int *last, int id, enum thrift_type type, int64_t number);

#endif
