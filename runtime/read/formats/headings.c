#include "read/formats/headings.h"

#include "base/numbers.h"
#include "base/text.h"

#include <ctype.h>
#include <stdio.h>

static const char *const role_names[] = {"source", "target", "weight"};

static const char *const usual[COLUMN_ROLES][4] = {{"source", "src", "from", "origin"},
                                                   {"target", "dst", "to", "destination"},
                                                   {"weight", "cost", "distance", "length"}};

/* 3 for the role's own name among weights, 2 for a usual name, 1 for one as in from_id or FromNodeId. */
static int fitness(struct field heading, int role) {
    static const char *const endings[] = {"", "id", "node", "nodeid", "vertex"};
    char word[32];
    size_t length = 0;
    for (size_t i = 0; i < heading.length && length + 1 < sizeof word; i++)
        if (!strchr(" _-.", heading.at[i]))
            word[length++] = (char)tolower((unsigned char)heading.at[i]);
    word[length] = 0;
    if (role == COLUMN_TARGET && strcmp(word, "dest") == 0)
        return 1;
    for (size_t i = 0; i < LENGTH_OF(usual[role]); i++)
        for (size_t e = 0, stem = strlen(usual[role][i]);
             e < (role == COLUMN_WEIGHT ? 1 : LENGTH_OF(endings)); e++)
            if (strncmp(word, usual[role][i], stem) == 0 && strcmp(word + stem, endings[e]) == 0)
                return e ? 1 : role == COLUMN_WEIGHT && !i ? 3 : 2;
    return 0;
}

static int width_of(const struct row *row) {
    return (int)LESSER(row->count, MOST_COLUMNS_READ);
}

int headings_count_usual(const struct row *row, bool *both_ends) {
    bool found[COLUMN_ROLES] = {0};
    for (int role = 0; role < COLUMN_ROLES; role++)
        for (int column = 0; column < width_of(row); column++)
            found[role] |= fitness(row->fields[column], role) > 0;
    *both_ends = found[COLUMN_SOURCE] && found[COLUMN_TARGET];
    return found[COLUMN_SOURCE] + found[COLUMN_TARGET] + found[COLUMN_WEIGHT];
}

/* A heading in exactly that letter case comes first. */
static int find_heading(const struct row *row, const char *name) {
    int found = -1;
    for (int column = width_of(row) - 1; column >= 0; column--) {
        struct field heading = row->fields[column];
        struct buffer converted = {0};
        if (!text_is_utf8(heading.at, heading.length)) {
            text_convert_legacy(&converted, heading.at, heading.length);
            heading = (struct field){converted.data, converted.size, false};
        }
        if (field_is(heading, name) && (found < 0 || memcmp(heading.at, name, heading.length) == 0))
            found = column;
        buffer_free(&converted);
    }
    return found;
}

bool headings_match_job(const struct row *row, const struct dataset_spec *spec) {
    for (int role = 0; role < COLUMN_ROLES; role++)
        if (spec->columns[role].name && find_heading(row, spec->columns[role].name) < 0)
            return false;
    return true;
}

int headings_empty_lead(const struct sample *sample, int first) {
    for (int column = 0; column < MOST_COLUMNS_READ; column++)
        for (int i = first; i < sample->count; i++)
            if (row_field(&sample->rows[i], column).length)
                return column;
    return 0;
}

struct assigning {
    struct dialect *dialect;
    const struct sample *sample;
    const struct row *header;
    int first;
    int shift; /* R leaves its column of row names without a heading */
    int lead;  /* the columns before any that could be an end */
    long long line;
};

static bool is_taken(const struct assigning *a, int column) {
    const int *columns = a->dialect->columns;
    return column == columns[COLUMN_SOURCE] || column == columns[COLUMN_TARGET] ||
           column == columns[COLUMN_WEIGHT];
}

static bool assign_stated(struct assigning *a, const struct dataset_spec *spec, struct fault *fault) {
    const char *path = a->sample->input->path;
    for (int role = 0; role < COLUMN_ROLES; role++) {
        const struct column_spec *stated = &spec->columns[role];
        int column = stated->position - 1;
        if (stated->name && (!a->header || (column = find_heading(a->header, stated->name)) < 0))
            return fault_set(fault, STATUS_BAD_INPUT,
                             "%s:%lld: dataset.columns.%s: no column is named \"%s\"; %s%s", path, a->line,
                             role_names[role], stated->name,
                             a->header ? "the header is " : "the file has no header, so give a position",
                             a->dialect->header);
        column += stated->name ? a->shift : 0;
        if (column >= 0 && is_taken(a, column))
            return fault_set(fault, STATUS_BAD_INPUT,
                             "%s:%lld: dataset.columns.%s: column %d cannot serve twice", path, a->line,
                             role_names[role], column + 1);
        a->dialect->columns[role] = column;
    }
    return true;
}

/* Returns how many roles it found a column for. */
static int assign_usual(struct assigning *a, struct fault *fault) {
    int found = 0;
    for (int role = 0; a->header && role < COLUMN_ROLES; role++) {
        int best = -1, rival = -1, best_fitness = 0;
        for (int column = 0; a->dialect->columns[role] < 0 && column < width_of(a->header); column++) {
            int fit = is_taken(a, column + a->shift) ? 0 : fitness(a->header->fields[column], role);
            rival = fit > best_fitness ? -1 : fit && fit == best_fitness ? column : rival;
            best = fit > best_fitness ? column : best;
            best_fitness = GREATER(best_fitness, fit);
        }
        if (rival >= 0)
            fault_record(role == COLUMN_WEIGHT ? &a->dialect->weight_doubt : fault, STATUS_BAD_INPUT,
                         "%s:%lld: both " FIELD_FORMAT " and " FIELD_FORMAT
                         " could be the %s; name one in the dataset's \"columns\"",
                         a->sample->input->path, a->line, FIELD_SHOWN(a->header->fields[best]),
                         FIELD_SHOWN(a->header->fields[rival]), role_names[role]);
        if (best >= 0)
            a->dialect->columns[role] = best + a->shift;
        found += best >= 0;
    }
    return found;
}

/* An end that has no column yet takes the first free one, unless its partner was found by name among many. */
static bool assign_remaining_ends(struct assigning *a, bool named, struct fault *fault) {
    int *columns = a->dialect->columns;
    bool one_known = (columns[COLUMN_SOURCE] < 0) != (columns[COLUMN_TARGET] < 0);
    for (int role = COLUMN_SOURCE; role <= COLUMN_TARGET; role++) {
        if (columns[role] >= 0)
            continue;
        int column = is_taken(a, a->lead + role) || named ? a->lead : a->lead + role;
        while (is_taken(a, column))
            column++;
        bool in_place = column == a->lead + role && columns[1 - role] == a->lead + 1 - role;
        if (one_known && named && !in_place &&
            (int)a->dialect->width - a->lead > 2 + (columns[COLUMN_WEIGHT] >= 0))
            return fault_set(
                fault, STATUS_BAD_INPUT,
                "%s:%lld: no column has a usual name for the %s; name it in the dataset's \"columns\"",
                a->sample->input->path, a->line, role_names[role]);
        columns[role] = column;
    }
    return true;
}

static void assign_remaining_weight(struct assigning *a, bool named) {
    int *columns = a->dialect->columns, width = (int)LESSER(a->dialect->width, MOST_COLUMNS_READ);
    int further = GREATER(columns[COLUMN_SOURCE], columns[COLUMN_TARGET]) + 1;
    if (columns[COLUMN_WEIGHT] >= 0)
        return;
    if (!named && further == a->lead + 2 && further < width)
        columns[COLUMN_WEIGHT] = further;
    if (further + 1 == width && sample_holds_numbers(a->sample, a->first, further))
        columns[COLUMN_WEIGHT] = further;
}

bool headings_assign(struct dialect *dialect, const struct sample *sample, int first,
                     const struct row *header, const struct dataset_spec *spec, struct fault *fault) {
    const char *place = header ? header->start : sample->rows[first].start;
    struct assigning a = {
        dialect, sample, header, first, 0, headings_empty_lead(sample, first), sample_line(sample, place)};
    if (header) {
        /* Quoted row names are R's; without the quotes, the further field may as well be a weight. */
        const struct row *row = &sample->rows[first];
        a.shift = first < sample->count && dialect->least_width == header->count + 1 &&
                  *skip_blanks(row->start) == '"' && field_is_number(row->fields[0]);
        bool unheaded_weights =
            header->count == 2 && dialect->least_width == 3 && sample_holds_numbers(sample, first, 2);
        dialect->width = header->count + (size_t)(a.shift || unheaded_weights);
        struct field corner = row_field(header, a.lead);
        a.lead +=
            a.shift || ((!corner.length || field_is(corner, "index") || field_is(corner, "Unnamed: 0")) &&
                        (int)header->count - a.lead > 2);
    }
    dialect->columns[COLUMN_SOURCE] = dialect->columns[COLUMN_TARGET] = dialect->columns[COLUMN_WEIGHT] = -1;
    if (!assign_stated(&a, spec, fault))
        return false;
    bool named =
        assign_usual(&a, fault) || spec->columns[COLUMN_SOURCE].name || spec->columns[COLUMN_TARGET].name;
    if (fault->status || !assign_remaining_ends(&a, named, fault))
        return false;
    assign_remaining_weight(&a, named);
    struct field name =
        header ? row_field(header, dialect->columns[COLUMN_WEIGHT] - a.shift) : (struct field){"", 0, false};
    snprintf(dialect->weight_name, sizeof dialect->weight_name, "%.*s", FIELD_SHOWN(name));
    return true;
}
