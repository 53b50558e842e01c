#include "read/table/choose_fields.h"

#include "base/memory.h"
#include "read/columnar/types.h"
#include "read/headings/headings.h"
#include "read/headings/words.h"
#include "read/table/part_checks.h"
#include "read/table/roles.h"

/* Commas are decimal marks only where the job says so, or between semicolons. */
static struct notation notation_of(const struct evidence *e) {
    if (e->asked.part)
        return (struct notation){'.', false};
    struct notation notation = {e->asked.keys->decimal, e->asked.keys->decimal != 0};
    if (notation.stated || *e->dialect->syntax.separator != ';')
        return notation.stated ? notation : (struct notation){'.', false};
    for (int i = e->first; i < e->sample.count && !notation.mark; i++)
        for (int column = 0; column < row_width(&e->sample.rows[i]) && !notation.mark; column++)
            notation.mark = field_decimal_mark(sample_field(&e->sample, i, column));
    return notation.mark ? notation : (struct notation){',', false};
}

/* The findings own them, since a later file may be read by the same dialect. */
static struct picks *picks_of(struct evidence *e) {
    if (!e->dialect->picks) {
        struct picks picks = {e->asked.keys, e->asked.table, .notation = notation_of(e)};
        e->dialect->picks =
            BUFFER_PUSH(&e->asked.findings->picks, struct picks *, memory_copy(&picks, 1, sizeof picks));
    }
    return e->dialect->picks;
}

static int find_field(const struct evidence *e, const char *name, bool roles_known) {
    int found = e->header ? headings_find(e->header, name) : HEADING_ABSENT;
    for (enum column_role role = 0; found == HEADING_ABSENT && roles_known && role < COLUMN_ROLES; role++)
        if (*name && field_is(field_of(name), evidence_role(e, role)))
            return e->dialect->columns[role];
    return found < 0 ? found : found + e->shift;
}

/* A word among numbers is most likely a slip. Dates and other texts can be ordered. */
static bool suits_field(struct evidence *e, const struct test *test, const char *key, struct fault *fault) {
    const struct condition *condition = test->condition;
    return test->value.kind != CELL_TEXT || condition->quoted || !condition_orders(condition) ||
           !evidence_is_numeric(e, test->field) || field_is_number(field_of(condition->value)) ||
           evidence_fail(e, NULL, fault,
                         "%s: \"%.200s\": column %s holds numbers, so expected a number; to compare texts, "
                         "put the value in single quotes",
                         key, condition->text, evidence_label(e, test->field).text);
}

/* For a table that settles how the dataset is read. Returns how many have taken the place of the sample's. */
static int take_far_rows(struct evidence *e) {
    const struct question *asked = &e->asked;
    struct picks *picks = e->dialect->picks;
    struct far_search search = {picks, &e->sample.syntax, asked->spec,
                                evidence_heading(e, BUFFER_ITEMS(&picks->tests, struct test)->field),
                                (size_t)evidence_rows(e)};
    if (asked->first || (asked->columns && asked->columns->unread) || !search.most)
        return 0;
    bool found = !e->sample.whole && far_rows_seek(&e->far, &search, asked->input->path,
                                                   (size_t)(e->dialect->body - asked->input->head.data));
    for (size_t i = 0; i < asked->later.count && !found; i++)
        found = far_rows_seek(&e->far, &search, asked->later.items[i], 0);
    if (found) {
        memcpy(e->sample.rows + e->first, e->far.rows.data, e->far.rows.size);
        e->sample.whole = false;
    }
    return (int)BUFFER_COUNT(&e->far.rows, struct row);
}

/* If none passes anywhere, the others are the only evidence that there is. */
static void drop_failing_rows(struct evidence *e) {
    struct sample *sample = &e->sample;
    int kept = e->first;
    for (int i = e->first; i < sample->count; i++)
        if (picks_test(e->dialect->picks, &sample->rows[i], NULL) != ROW_FAILS)
            sample->rows[kept++] = sample->rows[i];
    if (kept == e->first) {
        kept += take_far_rows(e);
        sample->count = kept > e->first ? kept : sample->count;
        e->dialect->picks->notation = notation_of(e);
    } else {
        sample->count = kept;
    }
}

static bool choose_tests(struct evidence *e, bool roles_known, struct fault *fault) {
    const struct conditions *where = &e->asked.keys->where;
    const char *key = e->asked.table == OF_EDGES ? "dataset.where" : "dataset.vertices.where";
    if (!where->count || picks_of(e)->tests.size)
        return true;
    struct buffer *tests = &picks_of(e)->tests;
    for (const struct condition *condition = where->items; condition < where->items + where->count;
         condition++) {
        struct test test = {condition, value_of_condition(condition),
                            find_field(e, condition->column, roles_known)};
        if (test.field < 0) {
            tests->size = 0;
            return !roles_known || roles_refuse_name(e, key, condition->column, test.field, fault);
        }
        if ((e->asked.part && !part_check_test(e, &test, key, fault)) || !suits_field(e, &test, key, fault))
            return false;
        BUFFER_PUSH(tests, struct test, test);
    }
    if (!e->asked.part) {
        drop_failing_rows(e);
    } else if (!e->asked.first) {
        glance_filter(e->sample.glance, e->dialect->picks);
        e->sample.count = glance_count(e->sample.glance);
    }
    evidence_forget_profiles(e);
    return true;
}

/* For memory_free. */
static char *name_at(const struct evidence *e, int column, bool bare) {
    struct buffer text = {0};
    heading_print(&text, evidence_heading(e, column));
    struct field name = bare ? name_without_marks(field_of(text.data)) : field_of(text.data);
    char *copy = memory_format("%.*s", (int)name.length, name.at);
    buffer_free(&text);
    return copy;
}

static bool is_in_header(const struct evidence *e, const char *name) {
    bool found = false;
    for (int column = 0; column < row_width(e->header); column++)
        found |= fields_equal(e->header->fields[column], field_of(name));
    return found;
}

/* A heading keeps its marks where only they set it apart from another. */
static void add_column(struct evidence *e, int column) {
    const int *roles = e->dialect->columns;
    struct columns *columns = e->asked.columns;
    char *bare = name_at(e, column, true), *whole = name_at(e, column, false);
    bool is_id = column == roles[COLUMN_SOURCE],
         is_taken = strcmp(bare, whole) != 0 && (columns_named(columns, bare) || is_in_header(e, bare));
    bool listed =
        e->asked.table == OF_EDGES ? !is_id && column != roles[COLUMN_TARGET] : strcmp(bare, "id") != 0;
    if (listed && e->asked.part && !is_id)
        types_add_column(columns, is_taken ? whole : bare, e->asked.part, column);
    else if (listed)
        columns_add(columns, is_taken ? whole : bare, is_id ? FROM_IDS : FROM_TABLE, (size_t)column);
    memory_free(bare);
    memory_free(whole);
}

/* They replace those of an earlier part that had only a header. The vertices' first is their id. */
static void list_columns(struct evidence *e) {
    columns_truncate(e->asked.columns, e->asked.table == OF_VERTICES);
    int value = e->dialect->columns[COLUMN_WEIGHT];
    for (int column = e->shift; e->header && column < evidence_width(e); column++)
        if (evidence_heading(e, column).length)
            add_column(e, column);
    if (!e->header && e->asked.table == OF_VERTICES && value >= 0 && value < evidence_width(e))
        columns_add(e->asked.columns, evidence_role(e, COLUMN_WEIGHT), FROM_TABLE, (size_t)value);
    e->asked.columns->too_wide = e->header && e->dialect->width > MOST_COLUMNS_READ;
}

/* A file mostly has it where the one that named it does. */
static int field_of_column(const struct evidence *e, const struct column *column, const char *name) {
    if (!e->header)
        return (int)column->place;
    char *there = name_at(e, (int)column->place, true);
    bool same = strcmp(there, name) == 0;
    memory_free(there);
    return same ? (int)column->place : find_field(e, name, false);
}

/* This only spares reading the dataset twice, so it looks at no row that might be left out. */
static bool shows_text(const struct evidence *e, int field) {
    if (e->asked.part)
        return part_field(e->asked.part, field)->kind == PARQUET_TEXT;
    for (int i = e->first; i < e->sample.count; i++) {
        const struct row *row = &e->sample.rows[i];
        if (picks_value(e->dialect->picks, row_field(row, field)).kind == CELL_TEXT &&
            !fields_equal(row_field(row, field), evidence_heading(e, field)) &&
            picks_test(e->dialect->picks, row, NULL) == ROW_PASSES)
            return true;
    }
    return false;
}

static void choose_field(struct evidence *e, struct column *column, struct fault *fault) {
    char *name = memory_format("%s", column->name);
    if (column->items)
        *strrchr(name, '_') = 0;
    int field = field_of_column(e, column, name);
    BUFFER_PUSH(&picks_of(e)->columns, struct pick, (struct pick){column, field});
    if (field < 0)
        roles_refuse_name(e, "the job uses a column of the first file", name, field, fault);
    else if ((!e->asked.part || part_check_column(e, column, field, fault)) && !e->asked.first &&
             !column->items && (name_is_typed_as_text(evidence_heading(e, field)) || shows_text(e, field)))
        column->kind = CELL_TEXT;
    memory_free(name);
}

static bool choose_wanted_fields(struct evidence *e, struct fault *fault) {
    if (e->asked.columns && e->asked.columns->unread) {
        list_columns(e);
        return true;
    }
    struct buffer wanted = e->asked.columns ? columns_to_read(e->asked.columns) : (struct buffer){0};
    for (size_t i = 0; i < BUFFER_COUNT(&wanted, struct column *) && !fault->status; i++)
        choose_field(e, BUFFER_ITEMS(&wanted, struct column *)[i], fault);
    buffer_free(&wanted);
    return !fault->status;
}

bool choose_tested_fields(struct evidence *e, struct fault *fault) {
    return choose_tests(e, false, fault);
}

bool choose_other_fields(struct evidence *e, struct fault *fault) {
    return roles_finish(e, fault) && choose_tests(e, true, fault) && choose_wanted_fields(e, fault);
}
