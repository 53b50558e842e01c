#include "read/table/roles.h"

#include "base/text.h"
#include "read/headings/headings.h"
#include "read/table/part_checks.h"

#include <stdio.h>

enum { MOST_OFFERED = 40 };

/* Among numbers, a comment may follow a row. */
static size_t width_of(const struct row *row, const struct syntax *syntax) {
    for (int column = 2; *syntax->separator == ' ' && column < row_width(row); column++)
        if (row->fields[column].length && *row->fields[column].at == '#')
            return (size_t)column;
    return row->count;
}

static void measure_rows(struct evidence *e) {
    struct dialect *dialect = e->dialect;
    for (int i = e->first; i < e->sample.count; i++) {
        const struct row *row = &e->sample.rows[i];
        size_t width = width_of(row, &dialect->syntax);
        if (i < e->first + FEW_ROWS) {
            dialect->least_width = i == e->first ? width : LESSER(dialect->least_width, width);
            dialect->width = GREATER(dialect->width, width);
        }
        dialect->spans_lines |= next_line(row->start) != row->next;
    }
}

static bool fits_names_of_job(const struct evidence *e, struct fault *fault) {
    size_t names = e->asked.keys->column_names.count, cells = 0;
    for (int i = e->first; i < e->sample.count; i++)
        cells = GREATER(cells, e->sample.rows[i].cells);
    return !names || !cells || (names >= e->dialect->least_width && names <= cells) ||
           evidence_fail(e, NULL, fault,
                         "\"column_names\" has %zu names, but the rows have %zu fields between %s", names,
                         names > cells ? cells : e->dialect->least_width, syntax_name(&e->dialect->syntax));
}

static void pass_over_lead(struct evidence *e) {
    while (evidence_placed_width(e) - e->lead > 2 &&
           (heading_is_index(evidence_heading(e, e->lead)) ||
            (e->asked.part && !part_has_cells(e->asked.part, e->lead))))
        e->lead++;
}

bool roles_measure(struct evidence *e, struct fault *fault) {
    if (e->asked.part) {
        pass_over_lead(e);
        return true;
    }
    struct dialect *dialect = e->dialect;
    const struct sample *sample = &e->sample;
    measure_rows(e);
    e->lead = sample_empty_lead(sample, e->first);
    if (!e->header)
        return true;
    if (!fits_names_of_job(e, fault))
        return false;
    /* Quoted row names are R's; without the quotes, the further field may as well be a weight. */
    size_t named = e->header->count;
    e->shift = evidence_rows(e) && dialect->least_width == named + 1 &&
               sample_field(sample, e->first, 0).quoted && field_is_number(sample_field(sample, e->first, 0));
    bool unheaded_weights =
        named == 2 && dialect->least_width == 3 && sample_holds_numbers(sample, e->first, 2);
    dialect->width = named + (size_t)(e->shift || unheaded_weights);
    e->lead += e->shift;
    pass_over_lead(e);
    return true;
}

bool roles_refuse_name(struct evidence *e, const char *key, const char *name, int found,
                       struct fault *fault) {
    struct buffer texts = {0}, offer = {0};
    const char *known[MOST_OFFERED];
    int count = e->header ? LESSER(row_width(e->header), MOST_OFFERED) : 0;
    size_t starts[MOST_OFFERED];
    for (int column = 0; column < count; column++) {
        starts[column] = texts.size;
        heading_print(&texts, e->header->fields[column]);
    }
    for (int column = 0; column < count; column++)
        known[column] = texts.data + starts[column];
    if (count)
        text_offer(&offer, name, known, (size_t)count);
    evidence_record(
        e, NULL, fault, "%s: %s named \"%s\"%s%s%s", key,
        found == HEADING_UNCLEAR ? "several columns are nearly" : "no column is", name,
        count ? offer.data : "",
        count ? "" : "; the file is read as having no header, so set \"header\" or give \"column_names\"",
        count || strstr(key, "where") ? "" : " or a position");
    buffer_free(&texts);
    buffer_free(&offer);
    return false;
}

bool roles_assign_stated(struct evidence *e, const struct column_spec columns[COLUMN_ROLES],
                         const char *const keys[COLUMN_ROLES], struct fault *fault) {
    for (int role = 0; role < COLUMN_ROLES; role++) {
        const struct column_spec *stated = &columns[role];
        if (!column_is_stated(stated))
            continue;
        e->grounds[role] = BY_JOB;
        if (role == COLUMN_WEIGHT && stated->name && e->dialect->syntax.dictionaries)
            continue;
        int column = !stated->name ? stated->position - 1
                     : e->header   ? headings_find(e->header, stated->name)
                                   : HEADING_ABSENT;
        if (stated->name && column < 0)
            return roles_refuse_name(e, keys[role], stated->name, column, fault);
        column += stated->name ? e->shift : 0;
        if (column >= 0 && evidence_is_taken(e, column))
            return evidence_fail(e, NULL, fault, "%s: column %d cannot serve twice", keys[role], column + 1);
        e->dialect->columns[role] = column;
    }
    return true;
}

bool roles_follow_first(struct evidence *e, struct fault *fault) {
    const struct dialect *first = e->asked.first;
    for (int role = 0; role < COLUMN_ROLES; role++) {
        const char *name = first->headings[role];
        int column = first->columns[role];
        struct field heading = evidence_heading(e, column);
        heading.length = LESSER(heading.length, LONGEST_HEADING - 1);
        if (column >= 0 && !fields_equal(heading, field_of(name)) &&
            (column = headings_find(e->header, name)) >= 0)
            column += e->shift;
        bool stated = column_is_stated(&e->asked.keys->columns[role]),
             needed = role != COLUMN_WEIGHT || stated;
        if (column < 0 && first->columns[role] >= 0 && (needed || *name))
            roles_refuse_name(e, "the job uses a column of the first file", name, column,
                              needed ? fault : &e->dialect->weight_doubt);
        e->dialect->columns[role] = GREATER(column, -1);
        e->grounds[role] = first->columns[role] >= 0 || stated ? BY_JOB : BY_PLACE;
    }
    return !fault->status;
}

bool roles_assign_usual(struct evidence *e, struct fault *fault) {
    for (enum column_role role = 0; e->header && role < COLUMN_ROLES; role++) {
        int best = -1, rival = -1;
        enum fitness most = FIT_LOOSE;
        for (int column = e->shift; e->grounds[role] != BY_JOB && column < evidence_width(e); column++) {
            enum fitness fitness =
                evidence_is_taken(e, column) ? FIT_NONE : heading_fitness(evidence_heading(e, column), role);
            rival = fitness > most ? -1 : best >= 0 && fitness == most ? column : rival;
            best = fitness > most ? column : best;
            most = GREATER(most, fitness);
        }
        if (rival >= 0)
            evidence_record(e, NULL, role == COLUMN_WEIGHT ? &e->dialect->weight_doubt : fault,
                            "both " FIELD_FORMAT " and " FIELD_FORMAT
                            " could be the %s; name one in the dataset's \"columns\"",
                            FIELD_SHOWN(evidence_heading(e, best)), FIELD_SHOWN(evidence_heading(e, rival)),
                            role_names[role]);
        if (best >= 0) {
            e->dialect->columns[role] = best;
            e->grounds[role] = BY_NAME;
        }
    }
    return !fault->status;
}

bool roles_rest_on_names(const struct evidence *e) {
    const struct column_spec *stated = e->asked.keys->columns;
    bool named = stated[COLUMN_SOURCE].name || stated[COLUMN_TARGET].name;
    for (int role = 0; role < COLUMN_ROLES; role++)
        named |= e->grounds[role] == BY_NAME;
    return named;
}

static struct notation find_notation(const struct evidence *e, int column) {
    char stated = e->asked.keys->decimal;
    struct notation notation = {stated, stated != 0};
    if (e->dialect->syntax.dictionaries || e->asked.part)
        return (struct notation){'.', true};
    for (int i = e->first; i < e->sample.count && !notation.mark; i++)
        notation.mark = field_decimal_mark(sample_field(&e->sample, i, column));
    if (!notation.mark && *e->dialect->syntax.separator == ';')
        notation.mark = ',';
    return notation;
}

bool roles_finish(struct evidence *e, struct fault *fault) {
    struct dialect *dialect = e->dialect;
    if (e->asked.part && !part_check_roles(e, fault))
        return false;
    for (int role = 0; e->header && role < COLUMN_ROLES; role++) {
        struct field heading =
            dialect->columns[role] < 0 ? field_of("") : evidence_heading(e, dialect->columns[role]);
        snprintf(dialect->headings[role], LONGEST_HEADING, "%.*s",
                 (int)LESSER(heading.length, LONGEST_HEADING), heading.at);
    }
    dialect->notation = find_notation(e, dialect->columns[COLUMN_WEIGHT]);
    return true;
}
