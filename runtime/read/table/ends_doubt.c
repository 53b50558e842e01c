#include "read/table/ends_doubt.h"

#include "read/headings/headings.h"
#include "read/table/roles.h"

enum { MOST_RIVAL_COLUMNS = 12, MANY_ROWS = 20, LEAST_YEAR = 1000 };

void ends_doubt_pair(struct evidence *e, const int taken[2], const int other[2]) {
    evidence_doubt(e, NULL, "columns %s and %s are read as the ends, but so could %s and %s be; " NAME_THEM,
                   evidence_label(e, taken[0]).text, evidence_label(e, taken[1]).text,
                   evidence_label(e, other[0]).text, evidence_label(e, other[1]).text);
}

static bool are_alike(struct evidence *e, const int columns[2]) {
    return profiles_are_alike(evidence_column(e, columns[0]), evidence_column(e, columns[1]));
}

/* How far two columns look like the ends of edges. A sparse graph's first rows may share no vertex. */
static double kinship(struct evidence *e, const int columns[2]) {
    const struct profile *a = evidence_column(e, columns[0]), *b = evidence_column(e, columns[1]);
    if (a->type != b->type || (a->type != TYPE_INTEGER && a->type != TYPE_TEXT) ||
        (profile_is_nearly_constant(a) && profile_is_nearly_constant(b)))
        return 0;
    return profiles_overlap(a, b) + (profiles_are_alike(a, b) && !a->times ? 1e-4 : 0);
}

/* A tree's children count up too, but they share more values with their parents than those do with the
 * weights. */
static bool is_row_number(struct evidence *e, const int rival[2]) {
    const int *ends = e->dialect->columns;
    return kinship(e, rival) > kinship(e, ends) && (evidence_overlap(e, ends) < 0.1 || e->header ||
                                                    (evidence_rows(e) >= MANY_ROWS && are_alike(e, rival)));
}

/* The first rows of a sorted file have few sources too, but those are the least ids. */
static bool is_kind(struct evidence *e, const struct profile *it, const int rival[2]) {
    return profile_is_nearly_constant(it) &&
           (!it->sorted || (it->least >= LEAST_YEAR && evidence_overlap(e, e->dialect->columns) == 0)) &&
           are_alike(e, rival) && evidence_overlap(e, rival) > 0 &&
           !profile_is_nearly_constant(evidence_column(e, rival[0])) &&
           !profile_is_nearly_constant(evidence_column(e, rival[1]));
}

/* Integers share values by chance, as ids do with small weights. So the end that two other columns of them
 * would displace must also look like something else: a key, a time, a row's number, a kind, or a weight
 * between the true ends. */
static bool gives_way(struct evidence *e, enum column_role role, const int rival[2]) {
    const int *ends = e->dialect->columns;
    const struct profile *it = evidence_column(e, ends[role]), *partner = evidence_column(e, ends[1 - role]);
    if (ends[role] == rival[0] || ends[role] == rival[1])
        return false;
    bool apart = evidence_overlap(e, ends) == 0, shares = evidence_overlap(e, rival) > 0;
    bool convincing = are_alike(e, rival) && (shares || evidence_rows(e) >= MANY_ROWS);
    if (it->type == TYPE_TEXT)
        return profile_is_nearly_constant(it) ||
               (it->distinct == it->filled && apart && (e->header || convincing));
    if (it->times)
        return !partner->times || rival[0] != ends[1 - role];
    if (role == COLUMN_TARGET)
        return is_kind(e, it, rival) ||
               (rival[0] == ends[COLUMN_SOURCE] && it->greatest < partner->least && shares);
    if (it->counts)
        return is_row_number(e, rival);
    return is_kind(e, it, rival) || (apart && shares && convincing && !it->sorted && !are_alike(e, ends));
}

static bool is_rival(struct evidence *e, const int rival[2]) {
    const int *ends = e->dialect->columns;
    int weight = e->grounds[COLUMN_WEIGHT] == BY_PLACE ? -1 : ends[COLUMN_WEIGHT];
    if (rival[0] == weight || rival[1] == weight || (rival[0] == ends[0] && rival[1] == ends[1]))
        return false;
    if (evidence_column(e, rival[0])->type == TYPE_TEXT)
        return evidence_overlap(e, ends) == 0;
    return gives_way(e, COLUMN_SOURCE, rival) || gives_way(e, COLUMN_TARGET, rival);
}

static void doubt_by_rivals(struct evidence *e) {
    int width = LESSER(evidence_width(e), e->lead + MOST_RIVAL_COLUMNS), best[2] = {0}, rival[2];
    double most = 0;
    for (rival[0] = e->lead; rival[0] < width; rival[0]++)
        for (rival[1] = rival[0] + 1; rival[1] < width; rival[1]++) {
            double kin = kinship(e, rival);
            if (kin > most && is_rival(e, rival)) {
                most = kin;
                memcpy(best, rival, sizeof best);
            }
        }
    if (most > 0)
        ends_doubt_pair(e, e->dialect->columns, best);
}

/* Whether a column of text has hardly more than one value, and a free one has more. */
static bool varies_less(struct evidence *e, int column, int other) {
    const struct profile *it = evidence_column(e, column), *free = evidence_column(e, other);
    return it->type == TYPE_TEXT && free->type == TYPE_TEXT && profile_is_nearly_constant(it) &&
           free->distinct > it->distinct;
}

/* What an end that was taken for its place holds, if that is hardly vertices and a further column could; or
 * NULL. */
static const char *unfit_for_place(struct evidence *e, enum column_role role) {
    int column = e->dialect->columns[role], further = e->dialect->columns[COLUMN_TARGET] + 1;
    const struct profile *it = evidence_column(e, column), *next = evidence_column(e, further);
    struct field heading = evidence_heading(e, column);
    if (evidence_overlap(e, e->dialect->columns) > 0 ||
        (next->type != TYPE_TEXT && next->type != TYPE_INTEGER))
        return NULL;
    if (role == COLUMN_TARGET && varies_less(e, column, further))
        return "hardly more than one value";
    if (role == COLUMN_SOURCE && it->distinct == it->filled && heading_is_row_key(heading))
        return "what could be the rows' own ids";
    return heading.length && heading_is_attribute(heading) ? "by its name, no vertices" : NULL;
}

/* In `drug,target,source`, the source is where the row comes from. */
static bool is_provenance(struct evidence *e) {
    const int *ends = e->dialect->columns;
    return ends[COLUMN_SOURCE] > ends[COLUMN_TARGET] && !evidence_is_taken(e, e->lead) &&
           !heading_is_row_key(evidence_heading(e, e->lead)) && evidence_overlap(e, ends) == 0 &&
           evidence_column(e, ends[COLUMN_SOURCE])->distinct < evidence_column(e, e->lead)->distinct &&
           evidence_column(e, e->lead)->type == TYPE_TEXT;
}

void ends_doubt(struct evidence *e) {
    const int *ends = e->dialect->columns;
    bool placed = evidence_width(e) - e->lead > 2 && !e->asked.has_preamble && evidence_rows(e) > 1 &&
                  !e->dialect->syntax.dictionaries &&
                  (e->grounds[0] == BY_PLACE || e->grounds[1] == BY_PLACE) && !evidence_has_stated_end(e);
    if (placed && !e->doubted)
        doubt_by_rivals(e);
    if (!e->doubted && !evidence_has_stated_end(e) && is_provenance(e))
        ends_doubt_pair(e, ends, (int[]){e->lead, ends[COLUMN_TARGET]});
    for (enum column_role role = COLUMN_SOURCE; role <= COLUMN_TARGET && !e->doubted; role++) {
        const struct profile *it = evidence_column(e, ends[role]);
        bool open = e->grounds[role] == BY_PLACE || (e->grounds[role] == BY_NAME && it->type == TYPE_DATE);
        const char *held =
            open && e->dialect->names && !e->asked.spec->ids ? profile_unfit_for_ends(it) : NULL;
        if (!held && placed && e->grounds[role] == BY_PLACE)
            held = unfit_for_place(e, role);
        if (held)
            evidence_doubt(e, NULL, "column %s is read as the %s, but holds %s; " NAME_THEM,
                           evidence_label(e, ends[role]).text, role_names[role], held);
    }
}
