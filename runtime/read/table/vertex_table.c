#include "read/table/vertex_table.h"

#include "read/headings/headings.h"
#include "read/headings/words.h"
#include "read/table/choose_fields.h"
#include "read/table/describe.h"
#include "read/table/first_row.h"
#include "read/table/part_checks.h"
#include "read/table/roles.h"
#include "read/table/separator.h"
#include "read/table/top.h"

enum { ID = COLUMN_SOURCE, VALUE = COLUMN_WEIGHT, MOST_COLUMNS_TRIED = 64 };

/* How well a heading suits the id. The first column ranks as FIRST unless its name says more. */
enum rank { RANK_NONE, RANK_KEY, RANK_FIRST, RANK_ID };

static enum rank rank_of(struct field heading) {
    struct words words = words_of(heading);
    if (words_are_among(&words, "id node vertex nodeid vertexid vid"))
        return RANK_ID;
    return words_end_in(&words, "id") || (strlen(words.text) > 2 && words_are_among(&words, vertex_nouns)) ||
                   words_are_among(&words, "key")
               ? RANK_KEY
               : RANK_NONE;
}

static bool is_an_end(const struct evidence *e, struct field cell) {
    return id_map_find(&e->asked.findings->ends, value_hash(cell)) != ID_ABSENT;
}

static bool heads_numbers(const struct evidence *e, int column) {
    struct field cell = sample_field(&e->sample, 0, column);
    return cell.length && !field_is_number(cell) && !field_is_placeholder(cell) &&
           !field_is_among(cell, "na nan null none inf -inf infinity") &&
           !field_is_listed(cell, &e->asked.keys->missing) && sample_holds_numbers(&e->sample, 1, column);
}

/* Among names, some cell must be a name for ids or stand above numbers. */
static bool heads_names(const struct evidence *e, int lead) {
    const struct row *row = &e->sample.rows[0];
    bool named = row->count > (size_t)lead + 1 && rank_of(row_field(row, lead)), over_numbers = false;
    for (int column = lead; column < LESSER(row_width(row), MOST_COLUMNS_TRIED); column++) {
        struct words words = words_of(row->fields[column]);
        named |= rank_of(row->fields[column]) == RANK_ID || words_end_in(&words, "id") ||
                 words_are_among(&words, "name");
        over_numbers |= column > lead && heads_numbers(e, column);
    }
    return !is_an_end(e, row_field(row, lead)) && (over_numbers || (named && !row_has_number(row)));
}

static bool starts_with_header(const struct evidence *e) {
    const struct table_spec *keys = e->asked.keys;
    const struct row *row = &e->sample.rows[0];
    if (keys->header || keys->column_names.count)
        return keys->header ? keys->header == CHOICE_YES : top_repeats_job(e);
    int lead = sample_empty_lead(&e->sample, 0);
    struct field corner = row_field(row, lead);
    if (keys->columns[ID].name || keys->columns[VALUE].name ||
        (!corner.length && !field_is_listed(corner, &keys->missing)) ||
        (field_is_among(corner, "id name vertex node") && !field_is_number(row_field(row, lead + 1))))
        return true;
    if (e->dialect->names)
        return heads_names(e, lead);
    struct field id = keys->columns[ID].position ? row_field(row, keys->columns[ID].position - 1) : corner;
    return !field_is_number(id) && !field_is_listed(id, &keys->missing);
}

static bool can_be_id(struct evidence *e, int column) {
    enum value_type type = evidence_column(e, column)->type;
    return !evidence_is_taken(e, column) && (e->dialect->names ? type != TYPE_EMPTY : type == TYPE_INTEGER);
}

static bool holds_ends(struct evidence *e, int column) {
    return profile_count_among(evidence_column(e, column), &e->asked.findings->ends) > 0;
}

/* A column of distinct values that the edges have too, or -1. A few integers would be among theirs by chance.
 */
static int find_known_column(struct evidence *e) {
    for (int column = 0; column < LESSER(evidence_width(e), MOST_COLUMNS_TRIED); column++) {
        const struct profile *profile = evidence_column(e, column);
        int known = profile_count_among(profile, &e->asked.findings->ends);
        if (can_be_id(e, column) && profile->distinct == profile->filled &&
            (profile->type == TYPE_INTEGER ? e->header && known > 2 && 2 * known >= profile->distinct
                                           : known > 0))
            return column;
    }
    return -1;
}

static int find_best_name(struct evidence *e, int first) {
    struct field heading = evidence_heading(e, first);
    enum rank most = heading_is_attribute(heading) ? RANK_NONE : GREATER(RANK_FIRST, rank_of(heading));
    most = can_be_id(e, first) ? most : RANK_NONE;
    int best = first;
    for (int column = 0; e->header && column < evidence_width(e) && most < RANK_ID; column++) {
        enum rank rank = rank_of(evidence_heading(e, column));
        if (rank > most && can_be_id(e, column)) {
            best = column;
            most = rank;
        }
    }
    return best;
}

/* The best name decides, unless the edges have none of that column's values and some of another's. Among
 * names, that other wins if it is the first or is named like a key. Otherwise it brings a warning. */
static void assign_id(struct evidence *e) {
    int first = e->lead + evidence_is_taken(e, e->lead), best = find_best_name(e, first), known = -1;
    bool names = e->dialect->names;
    if (!holds_ends(e, best))
        known = names && holds_ends(e, first) ? first : find_known_column(e);
    if (known >= 0 && (known == first || (names && rank_of(evidence_heading(e, known)))))
        best = known;
    else if (known >= 0)
        evidence_doubt(
            e, NULL,
            "column %s is read as the id, but the edges' first rows have the values of column %s; give "
            "\"vertices\" as {\"path\": ..., \"id\": COLUMN}",
            evidence_label(e, best).text, evidence_label(e, known).text);
    e->dialect->columns[ID] = best;
    e->grounds[ID] = rank_of(evidence_heading(e, best)) ? BY_NAME : BY_PLACE;
}

static void assign_value(struct evidence *e) {
    int *columns = e->dialect->columns, named = e->header ? headings_find(e->header, "value") : -1;
    if (named >= 0 && !evidence_is_taken(e, named + e->shift)) {
        columns[VALUE] = named + e->shift;
        e->grounds[VALUE] = BY_NAME;
    } else if (!e->asked.part || (columns[ID] + 1 < evidence_placed_width(e) &&
                                  part_has_numbers(e->asked.part, columns[ID] + 1))) {
        columns[VALUE] = columns[ID] + 1;
    }
}

/* A header that is taken for a vertex is one that no edge has, and that looks unlike the others. */
static void doubt_first_row(struct evidence *e) {
    const struct sample *sample = &e->sample;
    int column = e->dialect->columns[ID];
    if (e->doubted || e->header || e->asked.keys->header || !e->dialect->names || sample->count < 2)
        return;
    struct field id = sample_field(sample, 0, column);
    if (is_an_end(e, id) || row_has_number(&sample->rows[0]) ||
        (!rank_of(id) && value_fits_column(id, sample, 1, column)))
        return;
    if (rank_of(id) || value_stands_out(id, sample, 1, column) ||
        (e->asked.findings->has_all_ends && sample->rows[0].count > 1))
        evidence_doubt(e, NULL,
                       "this row is read as the vertex " FIELD_FORMAT
                       ", but could be a header; give \"vertices\" as "
                       "{\"path\": ..., \"header\": true or false}",
                       FIELD_SHOWN(id));
}

static bool judge(struct evidence *e, struct fault *fault) {
    static const char *const keys[COLUMN_ROLES] = {
        [ID] = "dataset.vertices.id", [VALUE] = "dataset.vertices.value"};
    bool header = !e->asked.part && starts_with_header(e);
    if (!e->asked.part)
        top_settle(e, header ? 0 : -1, header);
    if (!roles_measure(e, fault) || !choose_tested_fields(e, fault) ||
        !roles_assign_stated(e, e->asked.keys->columns, keys, fault))
        return false;
    if (header && !e->shift && !evidence_heading(e, e->lead).length &&
        evidence_heading(e, e->lead + 1).length)
        e->lead++;
    if (e->grounds[ID] != BY_JOB)
        assign_id(e);
    if (e->grounds[VALUE] != BY_JOB)
        assign_value(e);
    if (!choose_other_fields(e, fault))
        return false;
    (e->asked.part ? part_doubt : doubt_first_row)(e);
    describe_columns(e, "vertices");
    return true;
}

static bool follow_first(struct evidence *e, struct fault *fault) {
    return roles_measure(e, fault) && roles_follow_first(e, fault) && choose_other_fields(e, fault);
}

/* One cell that happens to be a heading makes no header. */
static bool repeats_header(const struct dialect *first, const struct row *row) {
    return first->header_is_row && headings_find(row, first->headings[ID]) >= 0 &&
           (!*first->headings[VALUE] || headings_find(row, first->headings[VALUE]) >= 0);
}

/* The row with the first part's header, if only narrower ones stand above it; or -1. */
static int find_repeated_header(const struct evidence *e) {
    for (int i = 0; i < LESSER(e->sample.count, FEW_ROWS); i++) {
        if (repeats_header(e->asked.first, &e->sample.rows[i]))
            return i;
        if (e->sample.rows[i].count >= e->asked.first->width)
            break;
    }
    return -1;
}

static bool has_other_header(const struct evidence *e) {
    const struct dialect *first = e->asked.first;
    const struct row *row = &e->sample.rows[0];
    if (e->asked.keys->header || top_repeats_job(e))
        return e->asked.keys->header != CHOICE_NO;
    if (row_has_number(row) || (first->names && is_an_end(e, row_field(row, first->columns[ID]))))
        return false;
    bool over_numbers = false;
    for (int column = 0; column < LESSER(row_width(row), MOST_COLUMNS_TRIED); column++)
        over_numbers |=
            heads_numbers(e, column) && (first->header_is_row || rank_of(row_field(row, first->columns[ID])));
    return over_numbers;
}

/* Unless both have a header, a later part is read as the first is. */
static bool judge_later(struct evidence *e, struct fault *fault) {
    const struct dialect *first = e->asked.first;
    int header = find_repeated_header(e);
    header = header < 0 && has_other_header(e) ? 0 : header;
    if (header >= 0)
        top_settle(e, header, header + 1);
    if (e->header && first->has_header)
        return follow_first(e, fault);
    struct syntax own = e->dialect->syntax;
    *e->dialect = *first;
    e->dialect->syntax = first->names ? first->syntax : own;
    e->dialect->body = header >= 0                ? e->sample.rows[header].next
                       : first->comments_anywhere ? e->sample.rows[0].start
                                                  : top_of_later_names(e->asked.input, first);
    return true;
}

static bool judge_text(struct evidence *e, struct fault *fault) {
    const struct question *asked = &e->asked;
    const struct dialect *edges = asked->edges;
    struct dialect *dialect = e->dialect;
    struct syntax theirs = {{0}};
    memcpy(theirs.separator, (asked->first ? asked->first : edges)->syntax.separator,
           sizeof theirs.separator);
    bool follows = edges->names && *theirs.separator && !*asked->keys->separator;
    separator_choose(e, follows ? &theirs : NULL, SAMPLE_ROWS);
    if (follows && *dialect->syntax.separator == ' ' && *theirs.separator != ' ') {
        dialect->syntax = theirs; /* names may have spaces, as they may in the edges' file */
        sample_split(&e->sample, &theirs, SAMPLE_ROWS);
    }
    dialect->comments_anywhere = !edges->names || edges->comments_anywhere || asked->keys->comments;
    dialect->has_tags = edges->has_tags;
    dialect->starts_with_comments = e->sample.last_comment;
    if (e->sample.count)
        return (asked->first ? judge_later : judge)(e, fault);
    dialect->columns[ID] = 0;
    dialect->columns[VALUE] = 1;
    dialect->body = asked->input->head_end;
    return true;
}

bool judge_vertices(struct dialect *dialect, const struct question *question, struct fault *fault) {
    struct evidence e;
    evidence_init(&e, question, dialect);
    dialect->names = question->edges->names;
    bool good = (!question->part ? judge_text : question->first ? follow_first : judge)(&e, fault);
    evidence_free(&e);
    return good;
}
