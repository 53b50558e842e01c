#include "read/table/first_row.h"

#include "read/headings/headings.h"
#include "read/headings/pairs.h"
#include "read/headings/words.h"

bool row_has_number(const struct row *row) {
    for (int column = 0; column < row_width(row); column++)
        if (field_is_number(row->fields[column]))
            return true;
    return false;
}

bool row_numbers_its_columns(const struct row *row) {
    int64_t number;
    bool all = row->count > 1;
    for (int column = 0; all && column < row_width(row); column++)
        all = field_is_digits(row->fields[column]) && field_to_integer(row->fields[column], &number) &&
              number == column;
    return all;
}

bool row_is_counts(const struct row *row) {
    bool all = !row_numbers_its_columns(row);
    for (int column = 0; all && column < row_width(row); column++)
        all = field_is_digits(row->fields[column]);
    return all;
}

/* Whether a later row, which is no copy of the first, has either of its two names or, if asked, one of their
 * stem. */
static bool names_recur(const struct sample *sample, const int columns[2], bool or_siblings) {
    struct field own[2] = {sample_field(sample, 0, columns[0]), sample_field(sample, 0, columns[1])};
    struct words stem = words_of(own[0]);
    for (int i = 1; i < sample->count; i++) {
        struct field ends[2] = {sample_field(sample, i, columns[0]), sample_field(sample, i, columns[1])};
        if (fields_equal(ends[0], own[0]) && fields_equal(ends[1], own[1]))
            continue;
        for (int end = 0; end < 2; end++) {
            struct words words = or_siblings && i < FEW_ROWS ? words_of(ends[end]) : (struct words){0};
            if (fields_equal(ends[end], own[0]) || fields_equal(ends[end], own[1]) ||
                words_are_siblings(&stem, &words))
                return true;
        }
    }
    return false;
}

static bool fit_their_columns(const struct sample *sample, const int columns[2]) {
    return value_fits_column(sample_field(sample, 0, columns[0]), sample, 1, columns[0]) &&
           value_fits_column(sample_field(sample, 0, columns[1]), sample, 1, columns[1]);
}

/* Has the dataset's other rows watched for the first row's names. */
static struct fault *watch_names(struct evidence *e, const int columns[2], bool is_header) {
    struct watch *watch = &e->asked.findings->watch;
    *watch = (struct watch){is_header ? WARN_IF_NAMES_RECUR : WARN_UNLESS_NAMES_RECUR};
    for (int end = 0; end < 2; end++) {
        struct field name = sample_field(&e->sample, 0, columns[end]);
        watch->lengths[end] = LESSER(name.length, LONGEST_HEADING);
        memcpy(watch->names[end], name.at, watch->lengths[end]);
        watch->kind = name.length > LONGEST_HEADING ? WATCH_NOTHING : watch->kind;
    }
    return &watch->warning;
}

bool first_row_is_pair(struct evidence *e) {
    const struct sample *sample = &e->sample;
    const struct row *row = &sample->rows[0];
    struct pair pairs[MOST_PAIRS + 1];
    int count = row_has_number(row) ? -1 : pairs_find(row, pairs);
    struct words one = words_of(row_field(row, 0)), other = words_of(row_field(row, 1));
    if (!count && words_end_in(&one, "id") && words_end_in(&other, "id") && one.count + other.count > 2)
        pairs[count++] = (struct pair){{0, 1}, .is_plain = true};
    for (int i = 0; i < count; i++) {
        const struct pair *pair = &pairs[i];
        if ((sample->count == 1 && pair->strength < PAIR_STRONG) ||
            names_recur(sample, pair->columns, true) ||
            (!pair->is_plain && fit_their_columns(sample, pair->columns)))
            continue;
        if (!pair->is_plain)
            evidence_warn(e, row->start, "this row is read as a header, but could be an edge; " SAY_WHICH);
        else
            evidence_record(e, row->start, watch_names(e, pair->columns, true),
                            "this row is read as a header, but a vertex has one of its names; " SAY_WHICH);
        return true;
    }
    return false;
}

static bool doubt_names(struct evidence *e) {
    const struct sample *sample = &e->sample;
    const int *columns = e->dialect->columns;
    const struct row *row = &sample->rows[0];
    if (sample->count < 2 || row_has_number(row) || names_recur(sample, columns, false))
        return false;
    struct pair pairs[MOST_PAIRS];
    struct words source = words_of(row_field(row, columns[COLUMN_SOURCE]));
    bool lettered =
        pairs_find(row, pairs) && words_are_among(&source, "u i s"); /* a and b are usual vertices too */
    if (fit_their_columns(sample, columns) && !lettered)
        return false;
    evidence_record(e, row->start, watch_names(e, columns, false),
                    "this row is read as an edge, but no other row has " FIELD_FORMAT " or " FIELD_FORMAT
                    ", so it could be a header; " SAY_WHICH,
                    FIELD_SHOWN(row_field(row, columns[COLUMN_SOURCE])),
                    FIELD_SHOWN(row_field(row, columns[COLUMN_TARGET])));
    return true;
}

/* Many programs start a file with the count of its vertices and that of its edges. */
static void doubt_counts(struct evidence *e) {
    const struct sample *sample = &e->sample;
    const struct row *row = &sample->rows[0];
    int64_t vertices, edges;
    if (sample->count < 3 || row->count < 2 || row->count > 4 || e->asked.has_preamble ||
        !row_is_counts(row) || !field_to_integer(row->fields[0], &vertices) ||
        !field_to_integer(
            row->fields[row->count == 3 && fields_equal(row->fields[0], row->fields[1]) ? 2 : 1], &edges))
        return;
    bool narrower = true, covered = true;
    struct id_map ids = {0};
    for (int i = 1; i < sample->count; i++) {
        narrower &=
            row->cells < sample->rows[i].count || (i > 1 && i + 1 == sample->count); /* a query may follow */
        for (int end = 0; end < 2; end++) {
            int64_t id = value_hash(sample_field(sample, i, end));
            covered &= id >= 0 && id <= vertices;
            id_map_intern(&ids, id);
        }
    }
    covered |= sample->whole && (int64_t)ids.count == vertices;
    id_map_free(&ids);
    struct watch *watch = &e->asked.findings->watch;
    static const char doubt[] =
        "this row is read as an edge, but could be the counts of vertices and edges; if so, set the "
        "dataset's \"header\" to true, and else to false";
    if (narrower) {
        evidence_doubt(e, row->start, "%s", doubt);
    } else if (covered && edges < INT64_MAX) {
        *watch = (struct watch){WARN_AT_ROW_COUNT, .rows = edges + 1};
        evidence_record(e, row->start, &watch->warning, "%s", doubt);
    }
}

/* A graph that is numbered from 0 has more small ids than the two in its first row. */
static void doubt_column_numbers(struct evidence *e) {
    const struct sample *sample = &e->sample;
    bool apart =
        sample->count > 3 && *sample->syntax.separator != ' ' && row_numbers_its_columns(&sample->rows[0]);
    for (int i = 1; apart && i < sample->count; i++)
        apart = sample_field(sample, i, 0).length > 1 && sample_field(sample, i, 1).length > 1;
    if (apart)
        evidence_doubt(e, NULL,
                       "this row is read as an edge, but could be the numbers of the columns; " SAY_WHICH);
}

/* Files that were joined, of which the first had no header. */
static void doubt_later_header(struct evidence *e) {
    const int *columns = e->dialect->columns;
    for (int i = 1; i < e->sample.count && !e->doubted; i++)
        if (heading_fitness(sample_field(&e->sample, i, columns[COLUMN_SOURCE]), COLUMN_SOURCE) &&
            heading_fitness(sample_field(&e->sample, i, columns[COLUMN_TARGET]), COLUMN_TARGET))
            evidence_doubt(
                e, e->sample.rows[i].start,
                "this row is read as an edge, but looks like a header; remove it, or set the dataset's "
                "\"header\" to false");
}

void first_row_doubt(struct evidence *e) {
    if (e->doubted || e->first || e->header || e->asked.keys->header || e->sample.syntax.dictionaries)
        return;
    doubt_counts(e);
    if (!e->doubted && !e->dialect->names)
        doubt_column_numbers(e);
    if (!e->doubted && e->dialect->names && !doubt_names(e))
        doubt_later_header(e);
}
