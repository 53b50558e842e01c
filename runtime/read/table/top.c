#include "read/table/top.h"

#include "read/headings/headings.h"
#include "read/headings/pairs.h"
#include "read/table/first_row.h"

enum { MOST_TITLE_ROWS = 16 };

/* The rows of the sample at which the header and the edges are. */
struct top {
    int header; /* or -1 */
    int first;
};

static int few_rows(const struct evidence *e) {
    return LESSER(e->sample.count, FEW_ROWS);
}

static bool is_no_value(const struct evidence *e, struct field field) {
    return !field.length || field_is_among(field, "na n/a nan null none inf -inf infinity - ?") ||
           field_is_placeholder(field) || field_is_listed(field, &e->asked.keys->missing);
}

/* How many of a row's two ends are numbers or missing, were the ends in their stated or their usual places.
 */
static int numeric_ends(const struct evidence *e, int row) {
    const struct table_spec *keys = e->asked.keys;
    int lead = sample_empty_lead(&e->sample, few_rows(e) - 1 - (few_rows(e) > 2)), found = 0, empty = 0;
    for (int role = COLUMN_SOURCE; role <= COLUMN_TARGET; role++) {
        int position = keys->columns[role].position;
        struct field end = sample_field(&e->sample, row, position ? position - 1 : lead + role);
        found += field_is_number(end) || (end.length && field_is_listed(end, &keys->missing));
        empty += !end.length && field_is_listed(end, &keys->missing);
    }
    return found ? found + empty : 0;
}

static bool has_plain_pair(const struct row *row) {
    struct pair pairs[MOST_PAIRS];
    bool found = false;
    for (int i = pairs_find(row, pairs); i--;)
        found |= pairs[i].is_plain && pairs[i].strength > PAIR_OF_SERIES;
    return found && !row_has_number(row);
}

static bool job_gives_names(const struct table_spec *keys) {
    return !keys->column_names.count &&
           (keys->columns[COLUMN_SOURCE].name || keys->columns[COLUMN_TARGET].name ||
            keys->columns[COLUMN_WEIGHT].name);
}

static bool has_names_of_job(const struct row *row, const struct table_spec *keys) {
    for (int role = 0; role < COLUMN_ROLES; role++)
        if (keys->columns[role].name && headings_find(row, keys->columns[role].name) == HEADING_ABSENT)
            return false;
    return true;
}

/* A row of known names, with nothing above it that looks like an edge. */
static int find_named_header(const struct evidence *e) {
    const struct sample *sample = &e->sample;
    bool stated = job_gives_names(e->asked.keys);
    size_t widest = 0;
    for (int i = 0; i < LESSER(sample->count, MOST_TITLE_ROWS) && numeric_ends(e, i) < 2; i++) {
        const struct row *row = &sample->rows[i];
        bool both_ends, usual = headings_count_usual(row, &both_ends) >= 2;
        bool over_numbers = i + 1 < sample->count && numeric_ends(e, i + 1) == 2,
             wider = i && widest < row->count;
        if (stated ? has_names_of_job(row, e->asked.keys)
                   : (usual && (!i || (both_ends && (i == 1 || wider || over_numbers)))) ||
                         (wider && has_plain_pair(row)))
            return i;
        widest = GREATER(widest, row->count);
    }
    return stated ? 0 : -1;
}

/* Text above rows of numbers: the last of it is the header, if it has their shape, and the rest is a title.
 */
static bool find_text_over_ids(const struct evidence *e, struct top *top) {
    const struct sample *sample = &e->sample;
    enum choice header = e->asked.keys->header;
    int first = 0, numeric = 0, rows = few_rows(e);
    while (first < rows && numeric_ends(e, first) < 2)
        first++;
    for (int i = first; i < rows; i++)
        numeric += numeric_ends(e, i) == 2;
    if (!numeric || first > (e->asked.spec->ids == IDS_NAME ? 1 : MOST_TITLE_ROWS) ||
        2 * numeric <= rows - first)
        return false;
    size_t width = sample->rows[first].count;
    for (int i = 0; i < first; i++) {
        bool has_id = numeric_ends(e, i) && sample_field(sample, i, 0).length;
        bool lacks_end = has_id && sample->rows[i].cells == width;
        if ((sample->rows[i].count == width || lacks_end) &&
            (header == CHOICE_NO || (has_id && header != CHOICE_YES)))
            return false; /* it is an edge between names, or one with an end missing */
    }
    size_t above = first ? sample->rows[first - 1].count : 0;
    bool shaped = above == width || (above > 1 && above + 1 == width) ||
                  (above > width && *sample->syntax.separator != ' ');
    *top = (struct top){first && header != CHOICE_NO && (shaped || header == CHOICE_YES) ? first - 1 : -1,
                        first};
    return first || header != CHOICE_YES;
}

/* Between names, a first row is a header if it has text, or nothing in its first cell, above numbers. */
static bool heads_numbers(const struct evidence *e) {
    const struct sample *sample = &e->sample;
    const struct row *row = &sample->rows[0];
    for (int column = 0; column < row_width(row); column++) {
        struct field heading = row->fields[column];
        bool all = sample->count > 1;
        for (int i = 1; all && i < few_rows(e); i++)
            all = field_is_number(sample_field(sample, i, column)) ||
                  (column > 1 && is_no_value(e, sample_field(sample, i, column)));
        bool text = !field_is_number(heading) && (!is_no_value(e, heading) || (!column && !heading.length));
        if (all && text && sample_holds_numbers(sample, 1, column) &&
            (column > 1 || !field_is_number(row_field(row, 1 - column))))
            return true;
    }
    return false;
}

static bool numbers_head_names(const struct evidence *e) {
    bool all = e->sample.count > 1 && !e->asked.spec->ids && row_numbers_its_columns(&e->sample.rows[0]);
    for (int i = 1; all && i < few_rows(e); i++)
        all = numeric_ends(e, i) < 2;
    return all;
}

bool top_repeats_job(const struct evidence *e) {
    const struct text_list *names = &e->asked.keys->column_names;
    bool same = names->count && e->sample.count;
    for (size_t i = 0; same && i < names->count; i++)
        same = field_is(sample_field(&e->sample, 0, (int)LESSER(i, MOST_COLUMNS_READ)), names->items[i]);
    return same;
}

static bool find_top(struct evidence *e, struct top *top, struct fault *fault) {
    const struct table_spec *keys = e->asked.keys;
    if (e->sample.syntax.dictionaries) {
        *top = (struct top){-1, keys->header == CHOICE_YES};
        return true;
    }
    int named = keys->header == CHOICE_NO ? -1 : top_repeats_job(e) ? 0 : find_named_header(e);
    *top = (struct top){named, named + 1};
    if (named >= 0 || find_text_over_ids(e, top))
        return true;
    bool open = !keys->header && !keys->column_names.count, both_ends;
    bool header = keys->header ? keys->header == CHOICE_YES
                               : heads_numbers(e) || numbers_head_names(e) || (open && first_row_is_pair(e));
    *top = (struct top){header ? 0 : -1, header};
    if (open && !header && headings_count_usual(&e->sample.rows[0], &both_ends))
        return evidence_fail(e, e->sample.rows[0].start, fault,
                             "this row could be a header or an edge; " SAY_WHICH);
    return true;
}

/* A comment just above the rows may be their header, as NumPy writes it. Returns it if it has a word for each
 * column. */
static const struct row *split_comment(struct evidence *e) {
    const struct sample *sample = &e->sample;
    if (!sample->last_comment || e->asked.keys->header || e->asked.keys->column_names.count)
        return NULL;
    const char *start = skip_blanks(sample->last_comment) + 1;
    struct row *row = evidence_make_header(e);
    row_split(row, start, next_line(start), &sample->syntax);
    return row->count == sample->rows[0].count ? row : NULL;
}

/* It could be a sentence, so it counts only if all its words are usual names. */
static void weigh_comment(struct evidence *e, const struct row *comment) {
    bool both_ends;
    size_t usual = (size_t)headings_count_usual(comment, &both_ends);
    bool in_places = heading_fitness(row_field(comment, 0), COLUMN_SOURCE) &&
                     heading_fitness(row_field(comment, 1), COLUMN_TARGET);
    if (both_ends && usual == comment->count)
        e->header = comment;
    else if (both_ends && !in_places && !table_states_columns(e->asked.keys))
        evidence_doubt(e, comment->start,
                       "the first two columns are read as the ends, but this comment could name others; "
                       "name the source and the target in the dataset's \"columns\"");
}

static const struct row *header_of_job(struct evidence *e) {
    const struct text_list *names = &e->asked.keys->column_names;
    struct row *row = evidence_make_header(e);
    row->start = "";
    row->count = row->cells = names->count;
    for (int column = 0; column < row_width(row); column++)
        row->fields[column] = field_of(names->items[column]);
    return row;
}

void top_settle(struct evidence *e, int header, int first) {
    const struct sample *sample = &e->sample;
    struct dialect *dialect = e->dialect;
    const char *end = sample->input->head_end;
    if ((header < 0 ? first : header) > 0 && !(sample->syntax.dictionaries && e->asked.keys->header))
        evidence_warn(e, sample->rows[0].start, "the text above the table is skipped as a title");
    e->first = first;
    dialect->body = header >= 0             ? sample->rows[header].next
                    : first < sample->count ? sample->rows[first].start
                                            : end;
    dialect->has_rows = first < sample->count || (header >= 0 && !e->asked.keys->comments &&
                                                  memchr(dialect->body, '#', (size_t)(end - dialect->body)));
    /* A line of counts, which the job has called a header, names nothing. */
    bool named = header >= 0 && (job_gives_names(e->asked.keys) || !row_is_counts(&sample->rows[header]));
    dialect->header_is_row = named;
    dialect->has_header = named || e->asked.keys->column_names.count;
    e->header = e->asked.keys->column_names.count ? header_of_job(e) : named ? &sample->rows[header] : NULL;
}

bool top_of_edges(struct evidence *e, struct fault *fault) {
    const struct table_spec *keys = e->asked.keys;
    const struct row *comment = split_comment(e);
    bool meant = comment && job_gives_names(keys) && has_names_of_job(comment, keys) &&
                 !has_names_of_job(&e->sample.rows[0], keys);
    struct top top = {-1, 0};
    if (!meant && !find_top(e, &top, fault))
        return false;
    top_settle(e, top.header, top.first);
    if (meant)
        e->header = comment;
    else if (comment && top.header < 0)
        weigh_comment(e, comment);
    return true;
}

/* Its first row is no header unless it clearly is one. */
bool top_of_later_file(struct evidence *e) {
    const struct dialect *first = e->asked.first;
    const struct table_spec *keys = e->asked.keys;
    const struct row *row = &e->sample.rows[0];
    bool both_ends;
    headings_count_usual(row, &both_ends);
    bool repeated =
        first->header_is_row && (!row_has_number(row) || !first->names || row_numbers_its_columns(row));
    for (int role = COLUMN_SOURCE; role <= COLUMN_TARGET; role++)
        repeated &= *first->headings[role] && headings_find(row, first->headings[role]) != HEADING_ABSENT;
    repeated &= !row_is_counts(row) && (first->names || numeric_ends(e, 0) < 2);
    bool named = keys->header != CHOICE_NO &&
                 (repeated || (first->names ? first->header_is_row && both_ends
                                            : both_ends || (e->sample.count > 1 && has_plain_pair(row))));
    struct top top = {0, 1};
    if (!named && (first->names || !find_text_over_ids(e, &top)))
        top = keys->header == CHOICE_YES ? (struct top){0, 1} : (struct top){-1, 0};
    top_settle(e, top.header, top.first);
    return named && !keys->column_names.count;
}

const char *top_of_later_names(const struct input *input, const struct dialect *first) {
    const char *at = input->head.data;
    while (at < input->head_end &&
           (is_line_end(*at) ||
            (is_comment(input, at) && (first->starts_with_comments || (unsigned char)at[1] <= ' '))))
        at = next_line(at);
    return at;
}
