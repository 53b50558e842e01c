#include "parquet/schema.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "parquet/format.h"
#include "parquet/thrift.h"

#include <stdio.h>

enum { MOST_ELEMENTS = 1 << 18, DEEPEST = 128, GREATEST_SCALE = 100, UUID_BYTES = 16 };

struct annotation {
    enum logical logical;
    int scale; /* -1 if it is absurd */
    bool is_unsigned;
};

struct element {
    struct span name;
    int64_t physical, width, repetition, children; /* a group's physical type is -1 */
    struct annotation annotation;
};

static int scale_of(int64_t stated) {
    return stated >= 0 && stated <= GREATEST_SCALE ? (int)stated : -1;
}

/* What the older ConvertedType says. */
static struct annotation converted(int64_t type, int64_t scale) {
    enum { FIRST_UNSIGNED = 11, FIRST_SIGNED = 15, JSON = 19, BSON, INTERVAL };
    static const struct annotation first[FIRST_UNSIGNED] = {
        {LOGICAL_STRING},  {LOGICAL_MAP},          {LOGICAL_MAP},         {LOGICAL_LIST},
        {LOGICAL_ENUM},    {LOGICAL_DECIMAL},      {LOGICAL_DATE},        {LOGICAL_TIME, 3},
        {LOGICAL_TIME, 6}, {LOGICAL_TIMESTAMP, 3}, {LOGICAL_TIMESTAMP, 6}};
    if (type < 0 || type >= JSON)
        return (struct annotation){type == JSON       ? LOGICAL_JSON
                                   : type == BSON     ? LOGICAL_BSON
                                   : type == INTERVAL ? LOGICAL_INTERVAL
                                                      : LOGICAL_OTHER};
    if (type >= FIRST_UNSIGNED)
        return (struct annotation){LOGICAL_INTEGER, 0, type < FIRST_SIGNED};
    return first[type].logical == LOGICAL_DECIMAL ? (struct annotation){LOGICAL_DECIMAL, scale_of(scale)}
                                                  : first[type];
}

/* A time's unit is the first, second or third member of a union: milliseconds, microseconds or nanoseconds.
 */
static struct annotation read_logical(struct span *span) {
    enum { SCALE = 1, SIGNED = 2, UNIT = 2, FINEST_UNIT = 3 };
    struct annotation found = {LOGICAL_OTHER};
    for (struct record choice = {0}; thrift_next(span, &choice);) {
        if (choice.id >= LOGICAL_OTHER || !thrift_take(&choice, choice.id, THRIFT_STRUCT))
            continue;
        struct record members = {0};
        int unit = 0;
        while (thrift_next(span, &members))
            unit = thrift_take(&members, UNIT, THRIFT_STRUCT) ? thrift_numbers(span).id : unit;
        found = (struct annotation){(enum logical)choice.id,
                                    choice.id == LOGICAL_DECIMAL ? scale_of(members.numbers[SCALE]) : 0,
                                    choice.id == LOGICAL_INTEGER && !members.numbers[SIGNED]};
        if (choice.id == LOGICAL_TIME || choice.id == LOGICAL_TIMESTAMP)
            found.scale = unit >= 1 && unit <= FINEST_UNIT ? 3 * unit : -1;
    }
    return found;
}

static struct element read_element(struct span *span) {
    struct element element = {0};
    struct record record = {0};
    while (thrift_next(span, &record)) {
        if (thrift_take(&record, ELEMENT_NAME, THRIFT_BINARY))
            element.name = thrift_binary(span);
        else if (thrift_take(&record, ELEMENT_LOGICAL, THRIFT_STRUCT))
            element.annotation = read_logical(span);
    }
    const int64_t *numbers = record.numbers;
    if (!element.annotation.logical && thrift_has(&record, ELEMENT_CONVERTED))
        element.annotation = converted(numbers[ELEMENT_CONVERTED], numbers[ELEMENT_SCALE]);
    element.children = numbers[ELEMENT_CHILDREN];
    element.physical = element.children || !thrift_has(&record, ELEMENT_TYPE) ? -1 : numbers[ELEMENT_TYPE];
    element.width = numbers[ELEMENT_WIDTH];
    element.repetition = numbers[ELEMENT_REPETITION];
    if (!element.name.at || element.children < 0 || (uint64_t)element.repetition > REPEATED ||
        (uint64_t)numbers[ELEMENT_TYPE] >= PHYSICAL_TYPES ||
        (element.physical == FIXED_BYTES && (element.width < 1 || element.width > INT32_MAX)))
        span_fail(span);
    return element;
}

/* Moves past an element and all below it. Returns how many of those are leaves. */
// NOLINTNEXTLINE(misc-no-recursion): no deeper than DEEPEST
static size_t count_leaves(const struct element **at, const struct element *end, int depth,
                           struct span *span) {
    if (*at == end || depth > DEEPEST)
        return span_fail(span);
    const struct element *element = (*at)++;
    size_t leaves = element->physical >= 0;
    for (int64_t child = 0; child < element->children && !span->failed; child++)
        leaves += count_leaves(at, end, depth + 1, span);
    return leaves;
}

#define INTEGERS (1 << INT32 | 1 << INT64)
#define BYTES (1 << BYTE_ARRAY | 1 << FIXED_BYTES)

/* The types, each by its annotation and a bit for each physical type that may carry that. Of those without a
 * kind, only the null is read. */
static const struct type {
    enum logical logical;
    unsigned physicals;
    const char *name;
    enum parquet_kind kind;
    enum parquet_meaning meaning;
    int width; /* that it must have, or 0 */
} types[] = {{LOGICAL_NONE, 1 << BOOLEAN, "boolean", PARQUET_TRUTH},
             {LOGICAL_NONE, INTEGERS, "integer", PARQUET_INTEGER},
             {LOGICAL_NONE, 1 << FLOAT | 1 << DOUBLE, "real", PARQUET_REAL},
             {LOGICAL_NONE, 1 << INT96, "timestamp", PARQUET_REAL, MEANS_JULIAN_TIME},
             {LOGICAL_NONE, BYTES, "binary", PARQUET_TEXT, MEANS_TEXT},
             {LOGICAL_INTEGER, INTEGERS, "integer", PARQUET_INTEGER},
             {LOGICAL_NULL, INTEGERS, "null"},
             {LOGICAL_DECIMAL, INTEGERS | BYTES, "decimal", PARQUET_REAL, MEANS_DECIMAL},
             {LOGICAL_FLOAT16, 1 << FIXED_BYTES, "real", PARQUET_REAL, MEANS_HALF, 2},
             {LOGICAL_DATE, 1 << INT32, "date", PARQUET_INTEGER, MEANS_DAYS},
             {LOGICAL_TIME, INTEGERS, "time", PARQUET_REAL, MEANS_TICKS},
             {LOGICAL_TIMESTAMP, 1 << INT64, "timestamp", PARQUET_REAL, MEANS_TICKS},
             {LOGICAL_STRING, BYTES, "text", PARQUET_TEXT, MEANS_TEXT},
             {LOGICAL_ENUM, BYTES, "text", PARQUET_TEXT, MEANS_TEXT},
             {LOGICAL_JSON, BYTES, "JSON", PARQUET_TEXT, MEANS_TEXT},
             {LOGICAL_UUID, 1 << FIXED_BYTES, "UUID", PARQUET_TEXT, MEANS_UUID, UUID_BYTES},
             {LOGICAL_INTERVAL, BYTES, "interval"},
             {LOGICAL_BSON, BYTES, "BSON"},
             {LOGICAL_GEOMETRY, BYTES, "geometry"},
             {LOGICAL_GEOGRAPHY, BYTES, "geography"}};

/* Returns the type's name. */
static const char *describe_value(struct parquet_field *field, const struct element *element) {
    static const int widths[PHYSICAL_TYPES] = {
        [INT32] = 4, [INT64] = 8, [INT96] = 12, [FLOAT] = 4, [DOUBLE] = 8};
    const struct annotation *said = &element->annotation;
    if (element->physical < 0)
        return said->logical == LOGICAL_MAP       ? "map"
               : said->logical == LOGICAL_LIST    ? "list"
               : said->logical == LOGICAL_VARIANT ? "variant"
                                                  : "struct";
    field->physical = (int)element->physical;
    field->width = element->physical == FIXED_BYTES ? (int)element->width : widths[element->physical];
    for (const struct type *type = types; type < types + LENGTH_OF(types); type++) {
        if (type->logical != said->logical || !(type->physicals >> field->physical & 1) ||
            (type->width && type->width != field->width) || said->scale < 0)
            continue;
        field->scale = said->scale;
        field->meaning = said->is_unsigned ? MEANS_UNSIGNED : type->meaning;
        field->kind = type->meaning == MEANS_DECIMAL && !field->scale ? PARQUET_INTEGER : type->kind;
        field->readable = field->kind != PARQUET_NULL || type->logical == LOGICAL_NULL;
        field->is_single = field->physical == FLOAT;
        field->is_clock = type->logical == LOGICAL_TIME;
        field->is_time =
            type->meaning == MEANS_DAYS || type->meaning == MEANS_TICKS || type->meaning == MEANS_JULIAN_TIME;
        field->is_binary = type->meaning == MEANS_TEXT && !type->logical;
        return type->name;
    }
    return "unknown";
}

/* A list is a group around a repeated group around the item. Older writers leave out the inner group, or
 * both. */
static struct parquet_field field_of(const struct element *top, size_t leaf) {
    struct parquet_field field = {memory_format("%.*s", (int)span_left(&top->name), top->name.at),
                                  .leaf = leaf};
    const struct element *item = top;
    if (top->annotation.logical == LOGICAL_LIST && top->repetition != REPEATED && top->children == 1 &&
        top[1].repetition == REPEATED)
        item = top[1].children == 1 && top[2].repetition != REPEATED ? top + 2 : top + 1;
    field.is_list = item != top || top->repetition == REPEATED;
    snprintf(field.type, sizeof field.type, "%s%s", field.is_list ? "list of " : "",
             describe_value(&field, item));
    field.readable &= !field.is_list || field.kind == PARQUET_INTEGER || field.kind == PARQUET_REAL;
    field.item_level = (uint8_t)(field.is_list + (top->repetition == OPTIONAL));
    field.value_level = (uint8_t)(field.item_level + (item != top && item->repetition == OPTIONAL));
    return field;
}

size_t parquet_read_schema(struct span *span, struct buffer *fields) {
    size_t count = thrift_structs(span), leaves = 0;
    if (!count || count > MOST_ELEMENTS)
        return span_fail(span);
    struct element *elements = NEW_ZEROED(struct element, count);
    for (size_t i = 0; i < count && !span->failed; i++)
        elements[i] = read_element(span);
    const struct element *at = elements + 1, *end = elements + count;
    for (int64_t child = 0; child < elements->children && !span->failed; child++) {
        const struct element *top = at;
        size_t below = count_leaves(&at, end, 0, span);
        if (!span->failed)
            BUFFER_PUSH(fields, struct parquet_field, field_of(top, leaves));
        leaves += below;
    }
    if (at != end)
        span_fail(span);
    memory_free(elements);
    return leaves;
}
