#include "read/formats/dialect_guess.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "read/formats/headings.h"

enum { MOST_TITLE_ROWS = 16 };

/* The rows of the sample at which the header and the edges are. */
struct top {
    int header; /* or -1 */
    int first;
};

static bool is_missing_value(struct field field) {
    static const char *const words[] = {"",    "na",   "n/a",      "nan", "null", "none",
                                        "inf", "-inf", "infinity", "-",   "?"};
    for (size_t i = 0; i < LENGTH_OF(words); i++)
        if (field_is(field, words[i]))
            return true;
    return false;
}

/* How many of a row's two ends are numbers, were the ends in their stated or their usual places. */
static int numeric_ends(const struct sample *sample, int row, const struct dataset_spec *spec) {
    int lead = headings_empty_lead(sample, sample->count - 1), found = 0;
    for (int role = COLUMN_SOURCE; role <= COLUMN_TARGET; role++)
        found += field_is_number(row_field(&sample->rows[row], spec->columns[role].position
                                                                   ? spec->columns[role].position - 1
                                                                   : lead + role));
    return found;
}

/* A row of known names, with nothing above it that looks like an edge. */
static int find_named_header(const struct sample *sample, const struct dataset_spec *spec) {
    bool stated = spec->columns[COLUMN_SOURCE].name || spec->columns[COLUMN_TARGET].name ||
                  spec->columns[COLUMN_WEIGHT].name;
    size_t widest = 0;
    for (int i = 0; i < LESSER(sample->count, MOST_TITLE_ROWS) && numeric_ends(sample, i, spec) < 2; i++) {
        const struct row *row = &sample->rows[i];
        bool both_ends, usual = headings_count_usual(row, &both_ends) >= 2;
        bool over_numbers = i + 1 < sample->count && numeric_ends(sample, i + 1, spec) == 2;
        if (stated ? headings_match_job(row, spec)
                   : usual && (!i || (both_ends && (i == 1 || widest < row->count || over_numbers))))
            return i;
        widest = GREATER(widest, row->count);
    }
    return stated && sample->count ? 0 : -1;
}

/* Text above rows of numbers: the last of it is the header, if it has their shape, and the rest is a
 * title. */
static bool find_text_over_ids(const struct sample *sample, const struct dataset_spec *spec,
                               struct top *top) {
    int first = 0, numeric = 0;
    while (first < sample->count && numeric_ends(sample, first, spec) < 2)
        first++;
    for (int i = first; i < sample->count; i++)
        numeric += numeric_ends(sample, i, spec) == 2;
    if (!numeric || first > (spec->ids == IDS_NAME ? 1 : MOST_TITLE_ROWS) ||
        2 * numeric <= sample->count - first)
        return false;
    size_t width = sample->rows[first].count;
    for (int i = 0; i < first; i++)
        if (sample->rows[i].count == width &&
            (spec->header == CHOICE_NO ||
             (numeric_ends(sample, i, spec) && row_field(&sample->rows[i], 0).length &&
              spec->header != CHOICE_YES)))
            return false; /* it is an edge between names */
    size_t above = first ? sample->rows[first - 1].count : 0;
    bool shaped =
        above == width || (above > 1 && above + 1 == width) || (above > width && sample->separator != ' ');
    *top = (struct top){
        first && spec->header != CHOICE_NO && (shaped || spec->header == CHOICE_YES) ? first - 1 : -1, first};
    return first || spec->header != CHOICE_YES;
}

/* Between names, a first row is a header if it has text, or nothing in its first cell, above numbers. */
static bool heads_numbers(const struct sample *sample) {
    const struct row *row = &sample->rows[0];
    for (int column = 0; column < (int)LESSER(row->count, MOST_COLUMNS_READ); column++) {
        struct field heading = row->fields[column];
        bool all = sample->count > 1;
        for (int i = 1; i < sample->count; i++)
            all &= field_is_number(row_field(&sample->rows[i], column)) ||
                   (column > 1 && is_missing_value(row_field(&sample->rows[i], column)));
        bool text = !field_is_number(heading) && (!is_missing_value(heading) || (!column && !heading.length));
        if (all && text && sample_holds_numbers(sample, 1, column) &&
            (column > 1 || !field_is_number(row_field(row, 1 - column))))
            return true;
    }
    return false;
}

static bool find_top(const struct sample *sample, const struct dataset_spec *spec, struct top *top,
                     struct fault *fault) {
    int named = spec->header == CHOICE_NO ? -1 : find_named_header(sample, spec);
    *top = (struct top){named, named + 1};
    if (named >= 0 || !sample->count || find_text_over_ids(sample, spec, top))
        return true;
    bool header = spec->header ? spec->header == CHOICE_YES : heads_numbers(sample), both_ends;
    *top = (struct top){header ? 0 : -1, header};
    if (!spec->header && !header && headings_count_usual(&sample->rows[0], &both_ends))
        return fault_set(
            fault, STATUS_BAD_INPUT,
            "%s:%lld: this row could be a header or an edge; set the dataset's \"header\" to true or false",
            sample->input->path, sample_line(sample, sample->rows[0].start));
    return true;
}

static void quote_row(char *text, size_t size, const struct row *row) {
    snprintf(text, size, "%.*s", (int)LESSER((size_t)(line_end(row->start) - row->start), size), row->start);
}

/* A comment just above the rows may be their header, as NumPy writes it. */
static bool find_commented_header(const struct sample *sample, struct row *header) {
    if (!sample->last_comment || !sample->count)
        return false;
    bool both_ends;
    const char *start = skip_blanks(sample->last_comment) + 1;
    row_split(header, start, next_line(start), sample->separator);
    int usual = headings_count_usual(header, &both_ends);
    return both_ends && header->count == sample->rows[0].count && (size_t)usual == header->count;
}

static void measure_rows(struct dialect *dialect, const struct sample *sample, int first) {
    dialect->least_width = first < sample->count ? sample->rows[first].count : 0;
    dialect->width = dialect->least_width;
    for (int i = first; i < sample->count; i++) {
        size_t count = sample->rows[i].count;
        for (size_t column = 2; sample->separator == ' ' && column < LESSER(count, MOST_COLUMNS_READ);
             column++)
            count = sample->rows[i].fields[column].length && *sample->rows[i].fields[column].at == '#'
                        ? column
                        : count;
        dialect->width = i == first ? count : GREATER(dialect->width, count);
        dialect->least_width = LESSER(dialect->least_width, count);
    }
}

static struct notation find_notation(const struct sample *sample, int first, int column, char stated) {
    struct notation notation = {stated, stated != 0};
    for (int i = first; i < sample->count && !notation.mark; i++)
        notation.mark = field_decimal_mark(row_field(&sample->rows[i], column));
    if (!notation.mark && sample->separator == ';')
        notation.mark = ',';
    return notation;
}

static bool first_edge_has_names(const struct dialect *dialect, const struct sample *sample, int first) {
    int64_t id;
    return first == sample->count ||
           !field_to_integer(row_field(&sample->rows[first], dialect->columns[COLUMN_SOURCE]), &id) ||
           !field_to_integer(row_field(&sample->rows[first], dialect->columns[COLUMN_TARGET]), &id);
}

/* A later file's first row is no header unless it clearly is one, and then the first file's columns hold. */
static struct top top_of_later_file(const struct sample *sample, const struct dataset_spec *spec,
                                    const struct dialect *first, bool *inherits) {
    char text[sizeof first->header];
    quote_row(text, sizeof text, &sample->rows[0]);
    struct top top = {0, 1};
    *inherits = true;
    if (first->has_header && strcmp(text, first->header) == 0)
        return top;
    bool both_ends;
    headings_count_usual(&sample->rows[0], &both_ends);
    *inherits = spec->header == CHOICE_NO || !both_ends || (first->names && !first->has_header);
    if (*inherits && (first->names || !find_text_over_ids(sample, spec, &top)))
        top = spec->header == CHOICE_YES ? (struct top){0, 1} : (struct top){-1, 0};
    return top;
}

static bool read_top(struct dialect *dialect, const struct sample *sample, const struct dataset_spec *spec,
                     const struct dialect *first, struct console *console, struct fault *fault) {
    struct top top;
    bool inherits = false;
    if (first)
        top = top_of_later_file(sample, spec, first, &inherits);
    else if (!find_top(sample, spec, &top, fault))
        return false;
    if ((top.header < 0 ? top.first : top.header) > 0)
        console_warn(console, "%s:%lld: the text above the table is skipped as a title", sample->input->path,
                     sample_line(sample, sample->rows[0].start));
    if (inherits)
        *dialect = *first;
    dialect->separator = sample->separator;
    dialect->body = top.header >= 0 ? sample->rows[top.header].next : sample->rows[top.first].start;
    dialect->has_rows =
        top.first < sample->count ||
        (top.header >= 0 && memchr(dialect->body, '#', (size_t)(sample->input->head_end - dialect->body)));
    if (inherits)
        return true;
    struct row *commented = NEW(struct row, 1);
    const struct row *header = top.header >= 0 ? &sample->rows[top.header]
                               : spec->header != CHOICE_NO && find_commented_header(sample, commented)
                                   ? commented
                                   : NULL;
    dialect->has_header = top.header >= 0;
    if (header)
        quote_row(dialect->header, sizeof dialect->header, header);
    measure_rows(dialect, sample, top.first);
    bool assigned = headings_assign(dialect, sample, top.first, header, spec, fault);
    memory_free(commented);
    dialect->names = first       ? first->names
                     : spec->ids ? spec->ids == IDS_NAME
                                 : first_edge_has_names(dialect, sample, top.first);
    dialect->notation = find_notation(sample, top.first, dialect->columns[COLUMN_WEIGHT], spec->decimal);
    return assigned;
}

static bool head_has_quotes(const struct input *input, const char *body) {
    return memchr(body, '"', (size_t)(input->head_end - body));
}

/* A later part file may well start with a name like #tag. That is a comment only if the first file starts
 * with comments too, or a blank follows the mark. */
static const char *body_of_later_names(const struct input *input, const struct dialect *first) {
    const char *at = input->head.data;
    while (at < input->head_end &&
           (is_line_end(*at) || (is_comment(at) && (first->has_comments || (unsigned char)at[1] <= ' '))))
        at = next_line(at);
    return at;
}

bool dialect_of_edges(struct dialect *dialect, const struct input *input, const struct dataset_spec *spec,
                      const struct dialect *first, struct console *console, struct fault *fault) {
    struct sample sample;
    sample_take(&sample, input, (char)(first ? first->separator : 0));
    *dialect =
        (struct dialect){.separator = sample.separator, .columns = {0, 1, -1}, .body = input->head.data};
    bool good = true;
    if (sample.count)
        good = read_top(dialect, &sample, spec, first, console, fault);
    else if (!input->ended)
        good = fault_set(fault, STATUS_BAD_INPUT,
                         "%s: expected an edge, but its first %zu MiB hold only comments and empty rows",
                         input->path, input->head.size >> 20);
    bool headed = sample.count && dialect->body > sample.rows[0].start;
    if (!first) {
        dialect->has_comments = sample.last_comment;
    } else if (good && first->names && !headed) {
        *dialect = *first;
        dialect->body = body_of_later_names(input, first);
    }
    dialect->has_quotes = head_has_quotes(input, dialect->body);
    sample_free(&sample);
    return good;
}

void dialect_of_vertices(struct dialect *dialect, const struct input *input, const struct dialect *edges,
                         struct notation stated) {
    static const char *const headings[] = {"id", "name", "vertex", "node"};
    struct sample sample;
    sample_take(&sample, input, (char)(edges->names ? edges->separator : 0));
    if (edges->names && sample.separator == ' ' && edges->separator != ' ')
        sample_split(&sample, edges->separator); /* names may have spaces, as they may in the edges' file */
    int lead = headings_empty_lead(&sample, 0), first = 0;
    if (sample.count) {
        lead += !row_field(&sample.rows[0], lead).length;
        struct field corner = row_field(&sample.rows[0], lead), next = row_field(&sample.rows[0], lead + 1);
        first = edges->names ? !is_missing_value(next) && !field_is_number(next) &&
                                   sample_holds_numbers(&sample, 1, lead + 1)
                             : !field_is_number(corner);
        for (size_t i = 0; i < LENGTH_OF(headings); i++)
            first |= field_is(corner, headings[i]) && !field_is_number(next);
    }
    *dialect = (struct dialect){.separator = sample.separator,
                                .names = edges->names,
                                .has_rows = true,
                                .has_header = first,
                                .columns = {lead, -1, lead + 1}};
    dialect->body = !sample.count ? input->head_end : first ? sample.rows[0].next : sample.rows[0].start;
    dialect->notation = find_notation(&sample, first, lead + 1, stated.mark);
    dialect->has_quotes = head_has_quotes(input, dialect->body);
    measure_rows(dialect, &sample, first);
    sample_free(&sample);
}
