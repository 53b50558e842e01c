#include "read/table/ends.h"

#include "read/headings/headings.h"
#include "read/headings/pairs.h"
#include "read/headings/words.h"
#include "read/table/ends_doubt.h"
#include "read/table/roles.h"

enum { RANK_IN_PLACES = 16 };

static bool seems_no_end(struct evidence *e, int column) {
    const struct profile *profile = evidence_column(e, column);
    struct field heading = evidence_heading(e, column);
    return profile_unfit_for_ends(profile) || profile->times || profile->type == TYPE_EMPTY ||
           profile_is_nearly_constant(profile) || heading_is_row_key(heading) ||
           heading_is_attribute(heading) || heading_is_index(heading);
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
        struct words words = words_of(heading);
        keyed &= words_end_in(&words, "id key");
        bool has_id = words_end_in(&words, "id key name");
        if (pair->strength == PAIR_OF_SERIES ||
            profile_unfit_for_ends(evidence_column(e, pair->columns[end])) ||
            (!has_id && heading_is_attribute(heading)))
            return 0;
    }
    bool turned = evidence_has_stated_end(e) && pair->columns[0] > pair->columns[1];
    return in_places && !turned ? RANK_IN_PLACES : 2 * (int)pair->strength + keyed;
}

static bool is_named_id(const struct evidence *e, int column) {
    struct words words = words_of(evidence_heading(e, column));
    return words_end_in(&words, "id");
}

/* Whether its values are those of an attribute, as with `from_country` and `to_country`, or `valid_from` and
 * `valid_to`. */
static bool holds_attributes(struct evidence *e, const struct pair *pair) {
    const struct profile *one = evidence_column(e, pair->columns[0]),
                         *other = evidence_column(e, pair->columns[1]);
    int few = profile_is_nearly_constant(one) + profile_is_nearly_constant(other);
    return few > (pair->strength != PAIR_LOOSE) ||
           (one->times && other->times && !is_named_id(e, pair->columns[0]));
}

enum verdict { KEEP_PLACES, KEEP_PLACES_IN_DOUBT, MOVE_IN_DOUBT, MOVE };

/* For a pair of names that stands elsewhere than in the usual places. */
static enum verdict weigh_pair(struct evidence *e, const struct pair *pair, const int places[2]) {
    int displaced = 0;
    for (int end = 0; end < 2; end++) {
        if (places[end] == pair->columns[0] || places[end] == pair->columns[1])
            continue;
        displaced++;
        bool counts = evidence_column(e, places[end])->counts && (displaced < 2 || pair->is_telling);
        if (evidence_has_stated_end(e) || seems_no_end(e, places[end]) ||
            (counts && !holds_attributes(e, pair)))
            return MOVE;
    }
    double own = evidence_overlap(e, pair->columns), usual = evidence_overlap(e, places);
    if (displaced == 1)
        return !holds_attributes(e, pair) && (own > usual || usual == 0) ? MOVE : KEEP_PLACES_IN_DOUBT;
    if (!pair->is_telling)
        return usual > 0 || (is_named_id(e, places[0]) && is_named_id(e, places[1])) ? KEEP_PLACES
                                                                                     : KEEP_PLACES_IN_DOUBT;
    return usual > 0 || holds_attributes(e, pair) ? KEEP_PLACES_IN_DOUBT : MOVE_IN_DOUBT;
}

/* In `From Bank, Account, To Bank, Account`, the pair may only say where each end is. */
static bool is_followed_by_twins(const struct evidence *e, const struct pair *pair) {
    struct words one = words_of(evidence_heading(e, pair->columns[0] + 1)),
                 other = words_of(evidence_heading(e, pair->columns[1] + 1));
    return one.count && pair->columns[1] == pair->columns[0] + 2 &&
           strncmp(one.text, other.text, strlen(one.text)) == 0 && !heading_is_attribute(field_of(one.text));
}

static void take_pair(struct evidence *e, struct pair pair, const int places[2]) {
    if (!evidence_has_stated_end(e) && !pair.is_firm && is_in_places(&pair, places) &&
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
    enum verdict verdict = is_in_places(best, places) ? MOVE : weigh_pair(e, best, places);
    if (verdict == KEEP_PLACES_IN_DOUBT)
        ends_doubt_pair(e, places, best->columns);
    if (verdict < MOVE_IN_DOUBT)
        return;
    take_pair(e, *best, places);
    if (verdict == MOVE_IN_DOUBT)
        ends_doubt_pair(e, best->columns, places);
    else if (rival && best_rank < RANK_IN_PLACES)
        ends_doubt_pair(e, best->columns, rival->columns);
    else if (!evidence_has_stated_end(e) && is_followed_by_twins(e, best))
        ends_doubt_pair(e, best->columns, (int[]){best->columns[0] + 1, best->columns[1] + 1});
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
        if (!e->asked.part && evidence_rows(e) > 1 && column + 1 < evidence_width(e) &&
            sample_is_empty(&e->sample, e->first, column))
            return evidence_fail(e, NULL, fault, "column %d would be the %s, but is empty; " NAME_THEM,
                                 column + 1, role_names[role]);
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
