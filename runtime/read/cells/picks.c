#include "read/cells/picks.h"

#include "base/numbers.h"
#include "base/text.h"

static bool is_absent(const struct picks *picks, struct field field) {
    return !field.length || (picks->keys->missing.count && field_is_listed(field, &picks->keys->missing));
}

struct value picks_value(const struct picks *picks, struct field field) {
    return is_absent(picks, field) ? (struct value){CELL_UNKNOWN, NO_CELL} : value_of(field, picks->notation);
}

bool picks_reach(const struct picks *picks, int field) {
    bool any = false;
    for (size_t i = 0; picks && i < BUFFER_COUNT(&picks->tests, struct test); i++)
        any |= BUFFER_ITEMS(&picks->tests, struct test)[i].field == field;
    for (size_t i = 0; picks && i < BUFFER_COUNT(&picks->columns, struct pick); i++)
        any |= BUFFER_ITEMS(&picks->columns, struct pick)[i].field == field;
    return any;
}

/* The field without escapes and in UTF-8, which may then lie in `room`. The sink may be NULL. */
static struct field plain_text(struct field field, struct buffer *room, const char *line, struct sink *sink) {
    bool legacy = !text_is_utf8(field.at, field.length);
    if (!field.escape && !legacy)
        return field;
    struct buffer plain = {0};
    field_unescape(field, legacy ? &plain : room);
    if (legacy)
        text_convert_legacy(room, plain.data, plain.size);
    buffer_free(&plain);
    field = (struct field){room->data, room->size};
    if (legacy && sink)
        sink_note(sink, NOTE_LEGACY_TEXT, line,
                  "a cell is not in UTF-8, and is read as Windows-1252: " FIELD_FORMAT
                  "; the dataset's \"encoding\" settles it",
                  FIELD_SHOWN(field));
    return field;
}

static int order_as_text(struct field field, const char *text, const char *line, struct sink *sink) {
    struct buffer room = {0};
    field = plain_text(field, &room, line, sink);
    size_t length = strlen(text);
    int order = memcmp(field.at, text, LESSER(field.length, length));
    buffer_free(&room);
    return order ? order : ORDER(field.length, length);
}

static enum row_fate apply(const struct picks *picks, const struct test *test, const struct row *row,
                           struct sink *sink) {
    const struct condition *condition = test->condition;
    struct field field = row_field(row, test->field);
    struct value cell = row_value(row, test->field);
    if (!cell.kind && is_absent(picks, field))
        return ROW_FAILS;
    if (!cell.kind || test->value.kind == CELL_TEXT)
        cell = test->value.kind == CELL_TEXT ? test->value : value_of(field, picks->notation);
    if (!cell.kind)
        return ROW_FAILS;
    bool comparable = cell.kind != CELL_TEXT && kind_is_number(cell.kind) == kind_is_number(test->value.kind);
    if (!comparable && test->value.kind != CELL_TEXT && condition_orders(condition))
        return ROW_UNCLEAR;
    int order = comparable ? values_order(cell, test->value)
                           : order_as_text(field, condition->value, row->start, sink);
    return condition_accepts(condition, order) ? ROW_PASSES : ROW_FAILS;
}

enum row_fate picks_test(const struct picks *picks, const struct row *row, struct sink *sink) {
    const struct test *tests = BUFFER_ITEMS(&picks->tests, struct test), *unclear = NULL;
    for (size_t i = 0; i < BUFFER_COUNT(&picks->tests, struct test); i++) {
        enum row_fate fate = apply(picks, &tests[i], row, sink);
        if (fate == ROW_FAILS)
            return ROW_FAILS;
        unclear = fate == ROW_UNCLEAR && !unclear ? &tests[i] : unclear;
    }
    if (unclear && sink)
        sink_note(sink, NOTE_ERROR, row->start,
                  "where: \"%.200s\" needs %s, but found " FIELD_FORMAT
                  "; if that means no value, list it in the dataset's \"missing\"; to compare texts, put the "
                  "condition's value in single quotes",
                  unclear->condition->text, unclear->value.kind == CELL_TRUTH ? "a truth value" : "a number",
                  FIELD_SHOWN(row_field(row, unclear->field)));
    return unclear ? ROW_UNCLEAR : ROW_PASSES;
}

bool picks_fail(const struct picks *picks, const struct row *row, int first) {
    bool fails = false;
    for (size_t i = 0; picks && i < BUFFER_COUNT(&picks->tests, struct test); i++) {
        const struct test *test = &BUFFER_ITEMS(&picks->tests, struct test)[i];
        fails |= test->field >= first && apply(picks, test, row, NULL) == ROW_FAILS;
    }
    return fails;
}

static cell_t as_real(cell_t integer) {
    return integer == NO_CELL ? NO_CELL : sort_key_of_real((double)cell_integer(integer));
}

void cells_make_real(struct buffer *words, size_t width, size_t word) {
    for (; word < BUFFER_COUNT(words, cell_t); word += width)
        BUFFER_ITEMS(words, cell_t)[word] = as_real(BUFFER_ITEMS(words, cell_t)[word]);
}

static cell_t take_text(struct field field, struct column_seen *seen, const char *line, struct sink *sink) {
    struct buffer room = {0};
    if (memchr(field.at, 0, field.length))
        sink_note(sink, NOTE_ERROR, line, "a cell holds a zero byte; expected text");
    field = plain_text(field, &room, line, sink);
    int64_t number = name_table_intern(&seen->texts, field.at, field.length);
    buffer_free(&room);
    return (cell_t)number + 1;
}

bool picks_take(const struct picks *picks, const struct row *row, const int64_t *keys, struct sink *sink) {
    enum { REALS = 1 << CELL_REAL };
    struct cell_sink *to = &sink->cells[picks->table];
    size_t count = BUFFER_COUNT(&picks->columns, struct pick), lead = keys_of(picks->table),
           width = lead + count;
    if (!count)
        return true;
    if (!to->columns.size)
        memset(buffer_extend(&to->columns, count * sizeof(struct column_seen)), 0,
               count * sizeof(struct column_seen));
    cell_t *cells = mempcpy(buffer_reserve(&to->words, width * sizeof *cells), keys, lead * sizeof *keys);
    for (size_t i = 0; i < count; i++) {
        const struct pick *pick = &BUFFER_ITEMS(&picks->columns, struct pick)[i];
        struct column_seen *seen = &BUFFER_ITEMS(&to->columns, struct column_seen)[i];
        struct field field = row_field(row, pick->field);
        if (pick->column->kind == CELL_TEXT) {
            cells[i] = is_absent(picks, field) ? NO_CELL : take_text(field, seen, row->start, sink);
            continue;
        }
        struct value value = row_value(row, pick->field);
        value = value.kind ? value : picks_value(picks, field);
        if (value.kind == CELL_REAL && !(seen->kinds & REALS))
            cells_make_real(&to->words, width, lead + i);
        seen->kinds |= 1U << value.kind;
        cells[i] = value.kind == CELL_INTEGER && seen->kinds & REALS ? as_real(value.cell) : value.cell;
    }
    to->words.size += width * sizeof *cells;
    return !sink->notes[NOTE_ERROR].fault.status;
}

void picks_free(struct picks *picks) {
    buffer_free(&picks->tests);
    buffer_free(&picks->columns);
}
