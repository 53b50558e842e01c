#include "read/table/part_checks.h"

#include "read/columnar/types.h"
#include "read/headings/headings.h"

#include <float.h>

static void refuse_type(const struct evidence *e, enum column_role role, struct fault *fault) {
    const char *name = evidence_role(e, role);
    int column = e->dialect->columns[role];
    if (column >= evidence_width(e))
        evidence_record(e, NULL, fault, "column %d would be the %s, but the file has %d", column + 1, name,
                        evidence_width(e));
    else
        evidence_record(e, NULL, fault, "column %s would be the %s, but " UNUSABLE_TYPE,
                        evidence_label(e, column).text, name, part_field(e->asked.part, column)->type);
}

bool part_check_roles(struct evidence *e, struct fault *fault) {
    int *columns = e->dialect->columns;
    for (enum column_role role = COLUMN_SOURCE; role <= COLUMN_TARGET; role++)
        if (columns[role] >= 0 && !part_has_cells(e->asked.part, columns[role]))
            refuse_type(e, role, fault);
    if (columns[COLUMN_WEIGHT] >= 0 && !part_has_cells(e->asked.part, columns[COLUMN_WEIGHT])) {
        refuse_type(e, COLUMN_WEIGHT, &e->dialect->weight_doubt);
        columns[COLUMN_WEIGHT] = -1;
    }
    return !fault->status;
}

/* A year, a date without its dashes and milliseconds are all numbers too. */
static bool suits_times(struct evidence *e, struct test *test, const char *key, struct fault *fault) {
    enum { SECONDS_TO_1973 = 100000000, TIMES_THAT_TO_5000 = 1000 };
    const struct parquet_field *field = part_field(e->asked.part, test->field);
    const char *text = test->condition->text,
               *form = field->is_clock ? "12:30:05" : "2031-05-17 or 2031-05-17 12:30:05";
    if (!kind_is_number(test->value.kind))
        return value_of_time(test->condition->value, field->is_clock, &test->value) ||
               evidence_fail(
                   e, NULL, fault,
                   "%s: \"%.200s\": the type of column %s is %s, so expected seconds, or a form such as %s",
                   key, text, evidence_label(e, test->field).text, field->type, form);
    double seconds = value_real(test->value);
    if (!e->asked.first && !field->is_clock && seconds > 0 &&
        (seconds < SECONDS_TO_1973 || seconds / TIMES_THAT_TO_5000 > SECONDS_TO_1973))
        evidence_warn(
            e, NULL, "%s: \"%.200s\": the number is read as seconds since 1970; a date has a form such as %s",
            key, text, form);
    return true;
}

bool part_check_test(struct evidence *e, struct test *test, const char *key, struct fault *fault) {
    const struct parquet_field *field = part_field(e->asked.part, test->field);
    const char *text = test->condition->text;
    if (!part_has_cells(e->asked.part, test->field))
        return evidence_fail(e, NULL, fault, "%s: \"%.200s\": column %s cannot be tested: " UNUSABLE_TYPE,
                             key, text, evidence_label(e, test->field).text, field->type);
    if (field->kind == PARQUET_TRUTH && kind_is_number(test->value.kind))
        return evidence_fail(e, NULL, fault,
                             "%s: \"%.200s\": the type of column %s is %s, so expected true or false", key,
                             text, evidence_label(e, test->field).text, field->type);
    if (field->is_single && test->value.kind == CELL_REAL && fabs(value_real(test->value)) <= FLT_MAX)
        test->value.cell = sort_key_of_real((float)value_real(test->value));
    return !field->is_time || suits_times(e, test, key, fault);
}

static bool is_like_first(const struct part *part, const struct column *column, int field) {
    const struct parquet_field *own = part_field(part, field);
    return part_has_only_nulls(part, field) ||
           (own->readable && own->is_list == (column->items > 0) &&
            (own->is_list || own->is_time == column->is_time || (own->is_time && column->untyped)));
}

bool part_check_column(const struct evidence *e, const struct column *column, int field,
                       struct fault *fault) {
    return column->flaw || is_like_first(e->asked.part, column, field) ||
           evidence_fail(e, NULL, fault, "the type of column %s is %s, unlike in the first file",
                         evidence_label(e, field).text, part_field(e->asked.part, field)->type);
}

static bool may_be_rounded(struct evidence *e, int column) {
    return part_field(e->asked.part, column)->is_single &&
           evidence_column(e, column)->greatest > 1 << FLT_MANT_DIG;
}

void part_doubt(struct evidence *e) {
    const struct part *part = e->asked.part;
    const int *columns = e->dialect->columns;
    bool of_edges = e->asked.table == OF_EDGES, placed = e->grounds[COLUMN_SOURCE] == BY_PLACE;
    if (part_is_in_delta_lake(e->asked.input->path, e->asked.spec))
        evidence_warn(e, NULL,
                      "all files of this Delta Lake table are read, even those that its log has removed; "
                      "export the table, or give its files as a list");
    for (enum column_role role = COLUMN_SOURCE; role <= COLUMN_TARGET && !e->doubted; role++)
        if (may_be_rounded(e, columns[role]))
            evidence_doubt(e, NULL,
                           "column %s holds ids as reals of 32 bits, so that several vertices may have "
                           "become one; export them as integers",
                           evidence_label(e, columns[role]).text);
    if (e->doubted || !placed)
        return;
    if (of_edges && part->first_key < evidence_width(e) && !evidence_is_taken(e, part->first_key) &&
        !heading_is_attribute(evidence_heading(e, part->first_key)) && evidence_overlap(e, columns) == 0)
        evidence_doubt(
            e, NULL,
            "columns %s and %s are read as the ends, but so could the folders' %s be one; " NAME_THEM,
            evidence_label(e, columns[COLUMN_SOURCE]).text, evidence_label(e, columns[COLUMN_TARGET]).text,
            evidence_label(e, part->first_key).text);
    else if (!of_edges && part->placed < part->first_key && columns[COLUMN_SOURCE] < part->placed)
        evidence_doubt(e, NULL,
                       "column %s is read as the id, but so could the data frame's index %s be; give "
                       "\"vertices\" as {\"path\": ..., \"id\": COLUMN}",
                       evidence_label(e, columns[COLUMN_SOURCE]).text, evidence_label(e, part->placed).text);
}
