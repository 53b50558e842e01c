#include "read/table/judge.h"

#include "read/headings/headings.h"
#include "read/table/choose_fields.h"
#include "read/table/describe.h"
#include "read/table/ends.h"
#include "read/table/ends_doubt.h"
#include "read/table/first_row.h"
#include "read/table/part_checks.h"
#include "read/table/roles.h"
#include "read/table/separator.h"
#include "read/table/shapes.h"
#include "read/table/top.h"
#include "read/table/weights.h"

static const char *const column_keys[] = {"dataset.columns.source", "dataset.columns.target",
                                          "dataset.columns.weight"};

enum choice direction_of(struct field cell) {
    return field_is(cell, "directed")                  ? CHOICE_YES
           : field_is_among(cell, "undirected mutual") ? CHOICE_NO
                                                       : CHOICE_UNSET;
}

/* Where the rows differ, the graph is directed, and has two arcs for an undirected edge. A later file has the
 * column if the first has. */
static void find_direction(struct evidence *e) {
    const struct dialect *first = e->asked.first;
    int column = e->header && !e->asked.spec->directed ? headings_find(e->header, "Type") : -1;
    if (column < 0 || evidence_is_taken(e, column += e->shift) || (first && first->direction_column < 0))
        return;
    bool directed = false, undirected = false;
    for (int i = e->first; !first && i < e->sample.count; i++) {
        struct field cell = sample_field(&e->sample, i, column);
        if (cell.length && !field_is(cell, "type") && !direction_of(cell))
            return;
        directed |= field_is(cell, "directed");
        undirected |= field_is(cell, "undirected");
    }
    e->dialect->directed = directed ? CHOICE_YES : undirected ? CHOICE_NO : CHOICE_UNSET;
    e->dialect->direction_column = first || e->dialect->directed ? column : -1;
}

static bool assign_roles(struct evidence *e, const struct column_spec stated[COLUMN_ROLES],
                         struct fault *fault) {
    if (!roles_measure(e, fault) || !choose_tested_fields(e, fault) ||
        !roles_assign_stated(e, stated, column_keys, fault) || !roles_assign_usual(e, fault) ||
        !ends_assign(e, fault))
        return false;
    find_direction(e);
    weights_assign(e);
    return choose_other_fields(e, fault);
}

/* The first row whose ends are both there settles it. Returns the end that is no integer, or an empty field.
 */
static struct field first_name(const struct evidence *e, int *row) {
    const struct text_list *missing = &e->asked.keys->missing;
    for (*row = e->first; *row < e->sample.count; ++*row) {
        int integers = 0;
        for (int role = COLUMN_SOURCE; role <= COLUMN_TARGET; role++) {
            struct field end = sample_field(&e->sample, *row, e->dialect->columns[role]);
            int64_t id;
            if (!end.length || field_is_listed(end, missing))
                continue;
            if (!field_to_integer(end, &id))
                return end;
            integers++;
        }
        if (integers == 2)
            break;
    }
    return field_of("");
}

static void find_kind_of_ids(struct evidence *e) {
    struct dialect *dialect = e->dialect;
    enum id_kind stated = e->asked.spec->ids;
    int row;
    struct field name = first_name(e, &row);
    bool text = name.length || !evidence_rows(e), long_ids = e->asked.has_long_ids;
    for (int role = COLUMN_SOURCE; e->asked.part && role <= COLUMN_TARGET; role++)
        if (part_field(e->asked.part, dialect->columns[role])->kind == PARQUET_TEXT)
            stated = stated ? stated : IDS_NAME;
    for (int i = e->first; i < e->sample.count; i++) {
        struct field source = sample_field(&e->sample, i, dialect->columns[COLUMN_SOURCE]),
                     target = sample_field(&e->sample, i, dialect->columns[COLUMN_TARGET]);
        long_ids |= field_is_long_integer(source) || field_is_long_integer(target);
        dialect->has_tags |= target.length && is_comment_mark(e->asked.input, *target.at);
    }
    dialect->names = stated ? stated == IDS_NAME : text || long_ids;
    dialect->long_integers = !stated && long_ids && (!text || field_is_long_integer(name));
    dialect->comments_anywhere = !dialect->names || dialect->long_integers || e->asked.keys->comments;
}

/* One stray cell at the top would make names of all the integers below it. */
static void doubt_kind_of_ids(struct evidence *e) {
    int row;
    struct field name = first_name(e, &row);
    if (e->doubted || e->asked.spec->ids || !name.length || field_is_digits(name) ||
        field_is_placeholder(name) || e->sample.count - row < 3)
        return;
    for (int i = row + 1; i < e->sample.count; i++)
        for (int role = COLUMN_SOURCE; role <= COLUMN_TARGET; role++)
            if (!field_is_digits(sample_field(&e->sample, i, e->dialect->columns[role])))
                return;
    evidence_doubt(e, e->sample.rows[row].start,
                   "all ids are read as text because of " FIELD_FORMAT
                   ", though those below it are integers; if this row is no edge, remove it or set the "
                   "dataset's \"header\" to true; if it is one, set \"ids\"",
                   FIELD_SHOWN(name));
}

/* For finding the id among the columns of a table of vertices. */
static void remember_ends(struct evidence *e) {
    struct findings *findings = e->asked.findings;
    for (int role = COLUMN_SOURCE; role <= COLUMN_TARGET; role++) {
        const struct profile *profile = evidence_column(e, e->dialect->columns[role]);
        for (int i = 0; i < profile->distinct; i++)
            id_map_intern(&findings->ends, BUFFER_ITEMS(&profile->hashes, int64_t)[i]);
    }
    findings->has_all_ends = e->sample.whole;
}

/* The doubts come in the order of how much each would explain. */
static bool judge_first_file(struct evidence *e, struct fault *fault) {
    if (!shapes_refuse(e, fault) || !top_of_edges(e, fault) ||
        !assign_roles(e, e->asked.keys->columns, fault))
        return false;
    find_kind_of_ids(e);
    e->dialect->starts_with_comments = e->sample.last_comment;
    if (!e->dialect->has_rows)
        return true;
    shapes_doubt_comments(e);
    shapes_doubt(e);
    separator_doubt(e);
    ends_doubt(e);
    doubt_kind_of_ids(e);
    first_row_doubt(e);
    weights_doubt(e);
    describe_columns(e, "columns");
    remember_ends(e);
    return true;
}

static void take_kind_of_ids(struct dialect *dialect, const struct dialect *first) {
    dialect->names = first->names;
    dialect->long_integers = first->long_integers;
    dialect->comments_anywhere = first->comments_anywhere;
    dialect->has_tags = first->has_tags;
}

/* The columns are found by the names that they have in the first file, where this one has those. */
static bool assign_like_first(struct evidence *e, struct fault *fault) {
    struct column_spec stated[COLUMN_ROLES];
    struct dialect first = *e->asked.first;
    for (int role = 0; role < COLUMN_ROLES; role++) {
        stated[role] = e->asked.keys->columns[role];
        char *name = first.headings[role];
        bool twin = role == COLUMN_TARGET && strcmp(name, first.headings[COLUMN_SOURCE]) == 0;
        if (!column_is_stated(&stated[role]) && *name && !twin && headings_find(e->header, name) >= 0)
            stated[role].name = name;
    }
    if (!assign_roles(e, stated, fault))
        return false;
    if (first.columns[COLUMN_WEIGHT] < 0 && e->grounds[COLUMN_WEIGHT] == BY_PLACE &&
        e->dialect->width == first.width)
        e->dialect->columns[COLUMN_WEIGHT] = -1;
    take_kind_of_ids(e->dialect, &first);
    e->dialect->notation = first.notation.mark ? first.notation : e->dialect->notation;
    return true;
}

static bool judge_later_file(struct evidence *e, struct fault *fault) {
    struct dialect *dialect = e->dialect;
    const struct dialect *first = e->asked.first;
    if (e->sample.count && top_of_later_file(e))
        return assign_like_first(e, fault);
    struct dialect own = *dialect;
    bool headed = e->sample.count && own.body > e->sample.rows[0].start;
    *dialect = *first;
    dialect->body = own.body;
    dialect->has_rows = own.has_rows;
    if (!first->names || headed)
        memcpy(dialect->syntax.separator, own.syntax.separator, sizeof own.syntax.separator);
    if (!first->comments_anywhere && !headed) {
        dialect->body = top_of_later_names(e->asked.input, first);
        dialect->has_rows = true;
    }
    return true;
}

/* A Parquet file leaves no doubt of its shape, but only of its columns' roles. */
static bool judge_part(struct evidence *e, struct fault *fault) {
    if (e->asked.first) {
        take_kind_of_ids(e->dialect, e->asked.first);
        if (!roles_follow_first(e, fault) || !roles_assign_usual(e, fault))
            return false;
        find_direction(e);
        return choose_other_fields(e, fault);
    }
    if (!assign_roles(e, e->asked.keys->columns, fault))
        return false;
    find_kind_of_ids(e);
    ends_doubt(e);
    part_doubt(e);
    weights_doubt(e);
    describe_columns(e, "columns");
    remember_ends(e);
    return true;
}

static bool judge_text(struct evidence *e, struct fault *fault) {
    const struct input *input = e->asked.input;
    const struct dialect *first = e->asked.first;
    separator_choose(e, first ? &first->syntax : NULL, first ? FEW_ROWS : SAMPLE_ROWS);
    if (!e->sample.count && !input->ended)
        return fault_set(fault, STATUS_BAD_INPUT,
                         "%s: expected an edge, but its first %zu MiB hold only comments and empty rows",
                         input->path, input->head.size >> 20);
    if (first || e->sample.count)
        return (first ? judge_later_file : judge_first_file)(e, fault);
    shapes_doubt_comments(e);
    return true;
}

bool judge_edges(struct dialect *dialect, const struct question *question, struct fault *fault) {
    struct evidence e;
    evidence_init(&e, question, dialect);
    bool good = (question->part ? judge_part : judge_text)(&e, fault);
    evidence_free(&e);
    return good;
}
