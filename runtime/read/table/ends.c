#include "read/table/ends.h"

#include "read/headings/headings.h"
#include "read/headings/pairs.h"
#include "read/headings/words.h"
#include "read/table/roles.h"

#define NAME_THEM "name the source and the target in the dataset's \"columns\""

enum { MOST_RIVAL_COLUMNS = 12, RANK_IN_PLACES = 16 };

static bool job_states_an_end(const struct evidence *e) {
    return e->grounds[COLUMN_SOURCE] == BY_JOB || e->grounds[COLUMN_TARGET] == BY_JOB;
}

/* What it is that a column holds, if that is hardly vertices; or NULL. */
static const char *unfit_values(struct evidence *e, int column) {
    enum value_type type = evidence_column(e, column)->type;
    return type == TYPE_REAL ? "fractions" : type == TYPE_DATE ? "dates or times" : NULL;
}

static bool seems_no_end(struct evidence *e, int column) {
    const struct profile *profile = evidence_column(e, column);
    struct field heading = evidence_heading(e, column);
    return unfit_values(e, column) || profile->times || profile->type == TYPE_EMPTY ||
           profile_is_nearly_constant(profile) || heading_is_row_key(heading) ||
           heading_is_attribute(heading) || heading_is_index(heading);
}

static double overlap_of(struct evidence *e, const int columns[2]) {
    return profiles_overlap(evidence_column(e, columns[0]), evidence_column(e, columns[1]));
}

/* The first two columns that have no other role. */
static void find_usual_places(const struct evidence *e, int places[2]) {
    int column = e->lead;
    for (int end = 0; end < 2; end++) {
        column += column == e->dialect->columns[COLUMN_WEIGHT];
        places[end] = column++;
    }
}

static bool is_in_places(const struct pair *pair, const int places[2]) {
    return LESSER(pair->columns[0], pair->columns[1]) == places[0] &&
           GREATER(pair->columns[0], pair->columns[1]) == places[1];
}

/* An end that the job states must be one of the two, and then it settles their order. */
static bool agrees_with_job(const struct evidence *e, struct pair *pair) {
    const int *columns = e->dialect->columns;
    for (int end = 0; end < 2; end++) {
        if (e->grounds[end] == BY_JOB && pair->columns[1 - end] == columns[end])
            SWAP(pair->columns[0], pair->columns[1]);
        if ((e->grounds[end] == BY_JOB && pair->columns[end] != columns[end]) ||
            pair->columns[end] == columns[COLUMN_WEIGHT])
            return false;
    }
    return true;
}

/* 0 for a pair that names no ends, as `start_time` and `end_time` do not. */
static int rank_of(struct evidence *e, const struct pair *pair, const int places[2]) {
    bool in_places = is_in_places(pair, places), keyed = true;
    for (int end = 0; end < 2; end++) {
        struct field heading = evidence_heading(e, pair->columns[end]);
        const struct profile *profile = evidence_column(e, pair->columns[end]);
        struct words words = words_of(heading);
        keyed &= words_end_in(&words, "id key");
        bool has_id = words_end_in(&words, "id key name");
        if (pair->strength == PAIR_OF_SERIES || unfit_values(e, pair->columns[end]) ||
            (!has_id && (heading_is_attribute(heading) ||
                         (profile->times && !in_places && pair->strength == PAIR_WEAK))))
            return 0;
    }
    bool turned = job_states_an_end(e) && pair->columns[0] > pair->columns[1];
    return in_places && !turned ? RANK_IN_PLACES : 2 * (int)pair->strength + keyed;
}

/* Names such as `a` and `b` move the ends only if the values do not speak for the usual places. */
static bool outweighs_places(struct evidence *e, const struct pair *pair, const int places[2]) {
    if (pair->strength > PAIR_WEAK || job_states_an_end(e))
        return true;
    for (int end = 0; end < 2; end++)
        if (places[end] != pair->columns[0] && places[end] != pair->columns[1] &&
            (seems_no_end(e, places[end]) || evidence_column(e, places[end])->counts))
            return true;
    double own = overlap_of(e, pair->columns), usual = overlap_of(e, places);
    return own > usual || (usual == 0 && LESSER(pair->columns[0], pair->columns[1]) <= places[1]);
}

static void doubt_pair(struct evidence *e, const int taken[2], const int other[2]) {
    evidence_doubt(e, NULL, "columns %s and %s are read as the ends, but so could %s and %s be; " NAME_THEM,
                   evidence_label(e, taken[0]).text, evidence_label(e, taken[1]).text,
                   evidence_label(e, other[0]).text, evidence_label(e, other[1]).text);
}

static void take_pair(struct evidence *e, struct pair pair, const int places[2]) {
    if (!job_states_an_end(e) && !pair.is_firm && is_in_places(&pair, places) &&
        pair.columns[0] > pair.columns[1]) {
        SWAP(pair.columns[0], pair.columns[1]);
        if (e->asked.spec->directed != CHOICE_NO)
            evidence_doubt(
                e, NULL,
                "the edges are read as running from column %s to %s, but could run the other way; " NAME_THEM,
                evidence_label(e, pair.columns[0]).text, evidence_label(e, pair.columns[1]).text);
    }
    for (int end = 0; end < 2; end++) {
        e->dialect->columns[end] = pair.columns[end];
        e->grounds[end] = e->grounds[end] == BY_JOB ? BY_JOB : BY_NAME;
    }
}

static void assign_pair(struct evidence *e) {
    struct pair pairs[MOST_PAIRS];
    const struct pair *best = NULL, *rival = NULL;
    int count = pairs_find(e->header, pairs), places[2], best_rank = 0;
    find_usual_places(e, places);
    for (struct pair *pair = pairs; pair < pairs + count; pair++) {
        pair->columns[0] += e->shift;
        pair->columns[1] += e->shift;
        int rank = agrees_with_job(e, pair) ? rank_of(e, pair, places) : 0;
        if (rank > best_rank) {
            best = pair;
            best_rank = rank;
            rival = NULL;
        } else if (best && rank == best_rank &&
                   memcmp(pair->columns, best->columns, sizeof best->columns) != 0) {
            rival = pair;
        }
    }
    if (!best)
        return;
    if (!is_in_places(best, places) && !outweighs_places(e, best, places)) {
        doubt_pair(e, places, best->columns);
        return;
    }
    take_pair(e, *best, places);
    if (rival && best_rank < RANK_IN_PLACES)
        doubt_pair(e, best->columns, rival->columns);
}

/* An end that has no column yet takes the first free one, unless its partner was found by name among many. */
static bool assign_places(struct evidence *e, struct fault *fault) {
    int *columns = e->dialect->columns;
    bool named = roles_rest_on_names(e),
         one_known = (columns[COLUMN_SOURCE] < 0) != (columns[COLUMN_TARGET] < 0);
    for (int role = COLUMN_SOURCE; role <= COLUMN_TARGET; role++) {
        if (columns[role] >= 0)
            continue;
        int column = evidence_is_taken(e, e->lead + role) || named ? e->lead : e->lead + role;
        while (evidence_is_taken(e, column))
            column++;
        bool in_place = column == e->lead + role && columns[1 - role] == e->lead + 1 - role;
        if (one_known && named && !in_place &&
            (int)e->dialect->width - e->lead > 2 + (columns[COLUMN_WEIGHT] >= 0))
            return evidence_fail(
                e, NULL, fault, "no column has a usual name for the %s; name it in the dataset's \"columns\"",
                role_names[role]);
        columns[role] = column;
    }
    return true;
}

bool ends_assign(struct evidence *e, struct fault *fault) {
    const int *columns = e->dialect->columns;
    if (e->header && (columns[COLUMN_SOURCE] < 0 || columns[COLUMN_TARGET] < 0))
        assign_pair(e);
    return assign_places(e, fault);
}

/* How far two columns look like the ends of edges. A sparse graph's first rows may share no vertex. */
static double kinship(struct evidence *e, int one, int other) {
    const struct profile *a = evidence_column(e, one), *b = evidence_column(e, other);
    if (a->type != b->type || (a->type != TYPE_INTEGER && a->type != TYPE_TEXT) ||
        (profile_is_nearly_constant(a) && profile_is_nearly_constant(b)))
        return 0;
    return profiles_overlap(a, b) + (profiles_are_alike(a, b) && !a->times ? 1e-4 : 0);
}

/* Integers share values by chance, as ids do with small weights. So one of the ends must also look like
 * something else: a count of rows, a time, a kind, or a weight between the two true ends. */
static bool gives_way(struct evidence *e, const int rival[2]) {
    const int *ends = e->dialect->columns;
    const struct profile *source = evidence_column(e, ends[0]), *target = evidence_column(e, ends[1]);
    double own = overlap_of(e, ends);
    if (evidence_column(e, rival[0])->type == TYPE_TEXT)
        return own == 0;
    for (int end = 0; end < 2; end++) {
        const struct profile *it = end ? target : source, *partner = end ? source : target;
        if (ends[end] == rival[0] || ends[end] == rival[1])
            continue;
        if (it->type == TYPE_TEXT
                ? profile_is_nearly_constant(it) || (it->distinct == it->filled && e->header)
            : it->times ? !partner->times || rival[0] != ends[1 - end]
            : it->counts && !end
                ? kinship(e, rival[0], rival[1]) > kinship(e, ends[0], ends[1]) && (own < 0.1 || e->header)
                : own == 0 && end && rival[0] == ends[0] && it->greatest < partner->least &&
                      overlap_of(e, rival) > 0)
            return true;
    }
    return false;
}

static void doubt_by_rivals(struct evidence *e) {
    const int *ends = e->dialect->columns;
    int width = LESSER(evidence_width(e), e->lead + MOST_RIVAL_COLUMNS), best[2] = {0};
    double most = 0;
    for (int one = e->lead; one < width; one++)
        for (int other = one + 1; other < width; other++) {
            int rival[2] = {one, other},
                weight = e->grounds[COLUMN_WEIGHT] == BY_PLACE ? -1 : e->dialect->columns[COLUMN_WEIGHT];
            double kin = one == weight || other == weight || (one == ends[0] && other == ends[1])
                             ? 0
                             : kinship(e, one, other);
            if (kin > most && gives_way(e, rival)) {
                most = kin;
                memcpy(best, rival, sizeof best);
            }
        }
    if (most > 0)
        doubt_pair(e, ends, best);
}

/* What an end that was taken for its place alone holds, if that is hardly vertices and a further column
 * could. */
static const char *unfit_for_place(struct evidence *e, int end) {
    int column = e->dialect->columns[end], further = e->dialect->columns[COLUMN_TARGET] + 1;
    const struct profile *it = evidence_column(e, column), *next = evidence_column(e, further);
    struct field heading = evidence_heading(e, column);
    if (overlap_of(e, e->dialect->columns) > 0 || (next->type != TYPE_TEXT && next->type != TYPE_INTEGER))
        return NULL;
    if (end && it->type == TYPE_TEXT && next->type == TYPE_TEXT && profile_is_nearly_constant(it) &&
        next->distinct > it->distinct)
        return "hardly more than one value";
    if (!end && it->distinct == it->filled && heading_is_row_key(heading))
        return "what could be the rows' own ids";
    return heading.length && heading_is_attribute(heading) ? "by its name, no vertices" : NULL;
}

void ends_doubt(struct evidence *e) {
    bool placed = evidence_width(e) - e->lead > 2 && !e->asked.has_preamble && evidence_rows(e) > 1 &&
                  !e->dialect->syntax.dictionaries &&
                  (e->grounds[0] == BY_PLACE || e->grounds[1] == BY_PLACE) && !job_states_an_end(e);
    if (placed && !e->doubted)
        doubt_by_rivals(e);
    for (int end = 0; end < 2 && !e->doubted; end++) {
        int column = e->dialect->columns[end];
        bool open = e->grounds[end] != BY_JOB && e->dialect->names && !e->asked.spec->ids;
        const char *held = open ? unfit_values(e, column) : NULL;
        held = held || !placed || e->grounds[end] != BY_PLACE ? held : unfit_for_place(e, end);
        if (held)
            evidence_doubt(e, NULL, "column %s is read as the %s, but holds %s; " NAME_THEM,
                           evidence_label(e, column).text, role_names[end], held);
    }
}
