#include "columns/find.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/text.h"
#include "read/cells/value.h"
#include "read/headings/headings.h"

#include <fnmatch.h>

enum { MOST_OFFERED = 40 };

/* Returns how many. Of a wide table, they are the first and the last, which are those that steps have made.
 * Without kinds, all suit. */
static size_t choose_names(const struct columns *columns, unsigned kinds, const char *names[MOST_OFFERED]) {
    size_t count = 0, half = MOST_OFFERED / 2;
    for (size_t place = 0; place < columns_count(columns); place++) {
        const struct column *column = columns_at(columns, place);
        if (kinds && column->kind && !(kinds >> column->kind & 1))
            continue;
        if (count == MOST_OFFERED) {
            memmove(names + half, names + half + 1, (--count - half) * sizeof *names);
            names[half] = "...";
        }
        names[count++] = column->name;
    }
    return count;
}

void columns_list(const struct columns *columns, struct buffer *text) {
    const char *names[MOST_OFFERED];
    buffer_print(text, "%s", "");
    for (size_t i = 0, count = choose_names(columns, 0, names); i < count; i++)
        buffer_print(text, "%s%s", i ? ", " : "", names[i]);
}

static void offer(const struct columns *columns, unsigned kinds, const char *name, struct buffer *text) {
    const char *names[MOST_OFFERED];
    text_offer(text, name, names, choose_names(columns, kinds, names));
}

static bool refuse(const struct columns *columns, const char *cause, const char *name, const char *place,
                   struct fault *fault) {
    struct buffer text = {0};
    offer(columns, 0, columns_named(columns, name) ? "" : name, &text);
    if (columns->too_wide)
        buffer_print(&text, "; only a table's first %d columns are read", MOST_COLUMNS_READ);
    fault_record(fault, STATUS_BAD_INPUT, "%s: %s \"%.200s\"%s", place, cause, name, text.data);
    buffer_free(&text);
    return false;
}

static bool want(struct columns *columns, struct column *column, const char *place, struct fault *fault) {
    column->wanted = true;
    columns->consulted |= column->origin != FROM_STEP;
    return !column->flaw || fault_set(fault, STATUS_BAD_INPUT, "%s: the column \"%.200s\" cannot be used: %s",
                                      place, column->name, column->flaw);
}

static struct column *most_like(const struct columns *columns, const char *name, bool *unclear) {
    struct column *found = NULL;
    enum likeness best = UNLIKE;
    for (size_t place = 0; place < columns_count(columns); place++) {
        enum likeness likeness = heading_likeness(columns_at(columns, place)->name, name);
        if (likeness == UNLIKE || likeness < best)
            continue;
        *unclear = likeness == best;
        found = columns_at(columns, place);
        best = likeness;
    }
    return found;
}

/* What a step has made hides a column of the table. */
struct column *columns_find(struct columns *columns, const char *name, const char *place,
                            struct fault *fault) {
    struct column *column = columns_named(columns, name);
    bool unclear = column && column->repeated && !columns->unread;
    if (!column)
        column =
            columns->unread ? columns_add(columns, name, FROM_TABLE, 0) : most_like(columns, name, &unclear);
    if (!column || unclear)
        refuse(columns, column ? "several columns could be" : "no column is named", name, place, fault);
    return column && !unclear && want(columns, column, place, fault) ? column : NULL;
}

/* Only the star is special. */
static bool fits(const char *pattern, const char *name, int flags) {
    struct buffer escaped = {0};
    for (; *pattern; pattern++)
        buffer_print(&escaped, strchr("?[\\", *pattern) ? "\\%c" : "%c", *pattern);
    bool fitting = fnmatch(escaped.data, name, flags) == 0;
    buffer_free(&escaped);
    return fitting;
}

static bool is_item(const char *vector, const char *name) {
    size_t length = strlen(vector);
    return strncmp(name, vector, length) == 0 && name[length] == '_' &&
           field_is_digits(field_of(name + length + 1));
}

static bool is_hidden(const struct columns *columns, const struct column *column) {
    return column->origin == FROM_IDS ||
           (column->origin != FROM_STEP && columns_named(columns, column->name)->origin == FROM_STEP);
}

/* A vector that a step has made hides all of the table's by that name. */
static bool is_made_vector(const struct columns *columns, const char *name) {
    char *first = memory_format("%s_0", name);
    const struct column *item = columns_named(columns, first);
    memory_free(first);
    return item && item->origin == FROM_STEP;
}

bool columns_find_several(struct columns *columns, const char *name, const char *place, struct buffer *found,
                          struct fault *fault) {
    bool exact = columns_named(columns, name), pattern = !exact && strchr(name, '*'),
         vector = !exact && !pattern, made = vector && is_made_vector(columns, name);
    size_t before = found->size;
    for (int flags = 0; flags <= FNM_CASEFOLD && found->size == before && !exact && !columns->unread;
         flags += FNM_CASEFOLD) {
        for (size_t i = 0; i < columns_count(columns); i++) {
            struct column *column = columns_at(columns, i);
            if ((pattern ? fits(name, column->name, flags)
                         : is_item(name, column->name) && (!made || column->origin == FROM_STEP)) &&
                !is_hidden(columns, column))
                want(columns, BUFFER_PUSH(found, struct column *, column), place, fault);
        }
    }
    if (pattern && !columns->unread && (found->size == before || columns->too_wide))
        return refuse(columns, columns->too_wide ? "not all columns can be tried against" : "no column fits",
                      name, place, fault);
    struct column *column = found->size == before ? columns_find(columns, name, place, fault) : NULL;
    if (column)
        BUFFER_PUSH(found, struct column *, column);
    return !fault->status;
}

/* Collective. One stray word makes text of a column of numbers, so this tells of the first. */
static void explain_text(const struct names *texts, const struct ranks *ranks, struct buffer *text) {
    int64_t word = INT64_MAX;
    bool numbers = false;
    struct buffer padded = {0};
    for (size_t i = 0; i < texts->held.count; i++, padded.size = 0) {
        buffer_append(&padded, texts->held.bytes + texts->held.offsets[i],
                      texts->held.offsets[i + 1] - texts->held.offsets[i]);
        pad_text(&padded);
        bool number = kind_is_number(
            value_of((struct field){padded.data, padded.size}, (struct notation){'.', false}).kind);
        numbers |= number;
        word = number ? word : LESSER(word, texts->first_held + (int64_t)i);
    }
    buffer_free(&padded);
    if ((word = ranks_reduce(ranks, REDUCE_MIN, word)) == INT64_MAX)
        return;
    struct texts found;
    names_of(texts, ranks, &word, 1, &found);
    buffer_print(text, ", such as \"%.*s\"%s", (int)LESSER(found.offsets[1], 60), found.bytes,
                 ranks_reduce(ranks, REDUCE_MAX, numbers)
                     ? " among its numbers (if that means no value, list it in the dataset's \"missing\")"
                     : "");
    texts_free(&found);
}

bool columns_refuse_kind(const struct columns *columns, const struct column *column, unsigned kinds,
                         const char *expected, const char *place, const struct ranks *ranks,
                         struct fault *fault) {
    struct buffer text = {0};
    buffer_print(&text, "%s: the column \"%.200s\" holds %s", place, column->name, column_holds(column));
    if (column->kind == CELL_TEXT && column->names)
        explain_text(column->names, ranks, &text);
    buffer_print(&text, ", but this needs %s", expected);
    if (kinds)
        offer(columns, kinds, "", &text);
    fault_record(fault, STATUS_BAD_INPUT, "%s", text.data);
    buffer_free(&text);
    return false;
}
