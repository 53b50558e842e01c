#include "read/headings/headings.h"

#include "base/numbers.h"
#include "base/text.h"
#include "read/headings/words.h"

#include <ctype.h>

const char vertex_nouns[] =
    "n v id node vertex vert end endpoint col column field c x var name label entity item person user "
    "member player character actor author account customer page url gene protein word city "
    "airport station stop host ip interactor partner participant agent drug species paper patent company "
    "firm team hero";

static const char *const usual[COLUMN_ROLES][4] = {{"source", "src", "from", "origin"},
                                                   {"target", "dst", "to", "destination"},
                                                   {"weight", "cost", "distance", "length"}};

static enum fitness usual_fitness(struct field heading, enum column_role role) {
    char word[32] = {0};
    size_t length = 0;
    for (size_t i = 0; i < heading.length && length + 1 < sizeof word; i++)
        if (!strchr(" _-.", heading.at[i]))
            word[length++] = (char)tolower((unsigned char)heading.at[i]);

    if (role == COLUMN_TARGET && strcmp(word, "dest") == 0)
        return FIT_NEAR;
    for (size_t i = 0; i < LENGTH_OF(usual[role]); i++) {
        size_t stem = strlen(usual[role][i]);
        if (strncmp(word, usual[role][i], stem) != 0)
            continue;
        if (!word[stem])
            return role == COLUMN_WEIGHT && !i ? FIT_OWN : FIT_USUAL;
        if (role != COLUMN_WEIGHT && field_is_among(field_of(word + stem), "id node nodeid vertex"))
            return FIT_NEAR;
    }
    return FIT_NONE;
}

enum fitness heading_fitness(struct field heading, enum column_role role) {
    enum fitness fitness = usual_fitness(heading, role);
    if (fitness || role != COLUMN_WEIGHT)
        return fitness;
    struct words words = words_of(heading);
    if (usual_fitness(field_of(words.text), role))
        return FIT_NEAR;
    bool loose = words_are_among(&words, "w wt wgt") ||
                 words_include(&words, "weight weights cost costs distance dist length len");
    return loose && !heading_is_no_measure(heading) ? FIT_LOOSE : FIT_NONE;
}

int headings_count_usual(const struct row *row, bool *both_ends) {
    bool found[COLUMN_ROLES] = {0};
    for (enum column_role role = 0; role < COLUMN_ROLES; role++)
        for (int column = 0; column < row_width(row); column++)
            found[role] |= usual_fitness(row->fields[column], role) != FIT_NONE;
    *both_ends = found[COLUMN_SOURCE] && found[COLUMN_TARGET];
    return found[COLUMN_SOURCE] + found[COLUMN_TARGET] + found[COLUMN_WEIGHT];
}

bool heading_is_index(struct field heading) {
    struct words words = words_of(heading);
    return !heading.length || field_is_among(heading, "index level_0") ||
           (words.count > 1 && field_is(words_at(&words, 0), "unnamed"));
}

bool heading_is_row_key(struct field heading) {
    struct words words = words_of(heading);
    return words_are_among(&words, "id nr no num number idx index row rowid key eid uuid") ||
           (words_end_in(&words, "id key") &&
            words_include(
                &words, "edge link rel relation relationship row record event tx txn transaction trip ride"));
}

static bool names_a_time_or_kind(const struct words *words) {
    return words_include(
        words,
        "timestamp ts date datetime at since year month day weekday week hour step lat latitude lon lng "
        "longitude port type kind label category class status currency relation predicate");
}

bool heading_is_attribute(struct field heading) {
    struct words words = words_of(heading);
    return names_a_time_or_kind(&words) ||
           words_include(
               &words,
               "time duration pos position offset amount value price balance score rating count degree size "
               "bytes age weight cost distance dist length") ||
           (words.count > 1 && words_end_in(&words, "x y z"));
}

bool heading_is_no_measure(struct field heading) {
    struct words words = words_of(heading);
    bool is_id = text_ends_with(words.text, "id") && !words_end_in(&words, "paid unpaid bid aid");
    return names_a_time_or_kind(&words) || heading_is_index(heading) || is_id ||
           words_end_in(&words, "key code");
}

void heading_print(struct buffer *text, struct field heading) {
    struct buffer plain = {0};
    field_unescape(heading, &plain);
    if (text_is_utf8(plain.data, plain.size))
        buffer_append(text, plain.data, plain.size);
    else
        text_convert_legacy(text, plain.data, plain.size);
    BUFFER_PUSH(text, char, 0);
    buffer_free(&plain);
}

/* Neo4j's `personId:ID` is also known by what stands before its colon. */
enum likeness heading_likeness(const char *heading, const char *name) {
    if (field_is(field_of(heading), name))
        return strcmp(heading, name) == 0 ? SAME : SAME_LETTERS;
    struct words wanted = words_of(field_of(name)), whole = words_of(field_of(heading)),
                 front = words_of((struct field){heading, strcspn(heading, ":")});
    return wanted.count && (strcmp(wanted.text, whole.text) == 0 || strcmp(wanted.text, front.text) == 0)
               ? SAME_WORDS
               : UNLIKE;
}

int headings_find(const struct row *row, const char *name) {
    int found = HEADING_ABSENT;
    enum likeness best = UNLIKE;
    struct buffer heading = {0};
    for (int column = 0; column < row_width(row); column++, heading.size = 0) {
        heading_print(&heading, row->fields[column]);
        enum likeness likeness = heading_likeness(heading.data, name);
        found = likeness > best ? column : likeness == best && best == SAME_WORDS ? HEADING_UNCLEAR : found;
        best = GREATER(best, likeness);
    }
    buffer_free(&heading);
    return found;
}
