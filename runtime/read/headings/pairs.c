#include "read/headings/pairs.h"

#include "base/numbers.h"
#include "read/headings/headings.h"
#include "read/headings/words.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { MOST_COLUMNS_PAIRED = 256, SHORTEST_STEM = 3, MOST_LOOSE_WORDS = 4 };

enum side { SIDE_SOURCE, SIDE_TARGET, SIDE_THIRD, SIDES };
enum joint { ALONE, AS_PREFIX, AS_SUFFIX, ONLY_AS_SUFFIX };

/* Where the order is EITHER, people differ on it, and the file's order holds. */
enum order { EITHER, USUAL, FIRM };

/* Words that oppose each other. A third side would show that the two belong to a series. */
static const struct family {
    const char *sides[SIDES];
    enum pair_strength strength;
    enum order order;
    bool telling;     /* the bare words are hardly used for anything but an edge's ends */
    enum joint joint; /* how a word may also be run together with the rest of its name */
} families[] = {
    {{"source src from origin orig sender", "target tgt trg dst dest destination to sink receiver recipient"},
     PAIR_STRONG,
     FIRM,
     true,
     AS_PREFIX},
    {{"subject subj", "object obj"}, PAIR_STRONG, FIRM, true},
    {{"citing", "cited"}, PAIR_STRONG, FIRM, true},
    {{"pickup pu departure depart dep", "dropoff do arrival arrive arr return"}, PAIR_WEAK, FIRM},
    {{"start started begin", "end ended stop finish"}, PAIR_WEAK, FIRM, false, AS_PREFIX},
    {{"predecessor pred prev previous upstream pre", "successor succ next downstream post"}, PAIR_WEAK, FIRM},
    {{"er or", "ee ed"}, PAIR_WEAK, USUAL, true, ONLY_AS_SUFFIX},
    {{"parent", "child"}, PAIR_WEAK, USUAL, true, AS_PREFIX},
    {{"u", "v"}, PAIR_WEAK, USUAL, true},
    {{"i", "j"}, PAIR_WEAK, USUAL},
    {{"s", "t"}, PAIR_WEAK, USUAL},
    {{"row", "col column"}, PAIR_WEAK, USUAL},
    {{"a", "b", "c"}, PAIR_WEAK, USUAL, false, AS_SUFFIX},
    {{"1 one first", "2 two second", "0 3 three third"}, PAIR_WEAK, USUAL},
    {{"0", "1", "2"}, PAIR_WEAK, USUAL},
    {{"head", "tail"}, PAIR_WEAK, EITHER, true},
    {{"follower", "following leader"}, PAIR_WEAK, EITHER, true},
    {{"user person node vertex", "friend neighbor neighbour"}, PAIR_WEAK, EITHER, true},
    {{"ego", "alter"}, PAIR_WEAK, EITHER, true},
    {{"bait predator", "prey"}, PAIR_WEAK, EITHER, true},
    {{"winner", "loser"}, PAIR_WEAK, EITHER, true},
    {{"seller supplier", "buyer"}, PAIR_WEAK, EITHER, true},
    {{"lender", "borrower"}, PAIR_WEAK, EITHER, true},
    {{"exporter", "importer"}, PAIR_WEAK, EITHER, true},
    {{"n", "m"}, PAIR_WEAK, EITHER},
    {{"left", "right"}, PAIR_WEAK, EITHER},
    {{"out", "in"}, PAIR_WEAK, EITHER},
    {{"home", "away"}, PAIR_WEAK, EITHER},
};

/* One of a family's words in a column's name. */
struct mark {
    int column;
    const struct family *family;
    enum side side;
    uint64_t rest; /* a hash of the name without it */
    bool is_outer; /* it is the whole first or last word of a short name */
    bool is_telling, is_plain;
};

/* For the letters of a name from `from` to `to`, which lie within its word `place`. */
static void add_mark(struct buffer *marks, struct mark mark, const struct words *words, int place,
                     size_t from, size_t to) {
    for (mark.side = 0; mark.side < SIDES && mark.family->sides[mark.side]; mark.side++) {
        if (!field_is_among((struct field){words->text + from, to - from}, mark.family->sides[mark.side]))
            continue;
        struct field before = {words->text, from};
        const char *after = words->text + to;
        mark.rest = XXH3_64bits_withSeed(after, strlen(after), XXH3_64bits(before.at, before.length));
        mark.is_outer = to - from == words_at(words, place).length && words->count <= MOST_LOOSE_WORDS &&
                        (!from || !*after);
        mark.is_telling = mark.family->telling || words_include(words, vertex_nouns) ||
                          (!*after && field_is_among(before, vertex_nouns));
        mark.is_plain = mark.is_telling || mark.family->order == FIRM || strlen(words->text) == 1;
        BUFFER_PUSH(marks, struct mark, mark);
    }
}

static void mark_word(struct buffer *marks, struct mark mark, const struct words *words, int place) {
    enum joint joint = mark.family->joint;
    size_t start = words->starts[place], end = words->starts[place + 1];
    if (joint != ONLY_AS_SUFFIX)
        add_mark(marks, mark, words, place, start, end);
    for (size_t cut = start + 2; joint == AS_PREFIX && cut + 2 <= end; cut++)
        add_mark(marks, mark, words, place, start, cut);
    if (joint == ONLY_AS_SUFFIX && end >= start + SHORTEST_STEM + 2)
        add_mark(marks, mark, words, place, end - 2, end);
    if (joint == AS_SUFFIX && end > start + SHORTEST_STEM &&
        field_is_among((struct field){words->text + start, end - start - 1}, vertex_nouns))
        add_mark(marks, mark, words, place, end - 1, end);
}

static bool has_mark(const struct buffer *marks, const struct mark *like, enum side side) {
    const struct mark *all = BUFFER_ITEMS(marks, struct mark);
    for (size_t i = 0; i < BUFFER_COUNT(marks, struct mark); i++)
        if (all[i].family == like->family && all[i].rest == like->rest && all[i].side == side)
            return true;
    return false;
}

/* Names that differ in more than their marks pair up only if neither has a better partner. */
static bool make_pair(struct pair *pair, const struct buffer *marks, const struct mark *source,
                      const struct mark *target) {
    const struct family *family = source->family;
    if (target->family != family || target->side != SIDE_TARGET || target->column == source->column)
        return false;
    bool exact = source->rest == target->rest;
    if (!exact && (family->strength != PAIR_STRONG || !source->is_outer || !target->is_outer ||
                   has_mark(marks, source, SIDE_TARGET) || has_mark(marks, target, SIDE_SOURCE)))
        return false;
    *pair = (struct pair){{source->column, target->column},
                          !exact                                ? PAIR_LOOSE
                          : has_mark(marks, source, SIDE_THIRD) ? PAIR_OF_SERIES
                                                                : family->strength,
                          family->order == FIRM,
                          source->is_telling,
                          source->is_plain};
    if (family->order == EITHER && target->column < source->column)
        SWAP(pair->columns[0], pair->columns[1]);
    return true;
}

/* LDBC's files have `Person.id` twice, and pandas makes the second `Person.id.1`. */
static bool find_twins(const struct row *row, struct pair *pair) {
    for (int column = 1; column < LESSER(row_width(row), MOST_COLUMNS_PAIRED); column++) {
        struct words one = words_of(row->fields[column - 1]), other = words_of(row->fields[column]);
        size_t length = strlen(one.text);
        if (one.count > 1 && words_end_in(&one, "id") && strncmp(one.text, other.text, length) == 0 &&
            (!other.text[length] || strcmp(other.text + length, "1") == 0)) {
            *pair = (struct pair){{column - 1, column}, PAIR_WEAK, .is_telling = true, .is_plain = true};
            return true;
        }
    }
    return false;
}

int pairs_find(const struct row *row, struct pair found[MOST_PAIRS]) {
    struct buffer marks = {0};
    for (int column = 0; column < LESSER(row_width(row), MOST_COLUMNS_PAIRED); column++) {
        struct words words = words_of(row->fields[column]);
        for (int place = 0; place < words.count; place++)
            for (const struct family *family = families; family < families + LENGTH_OF(families); family++)
                mark_word(&marks, (struct mark){column, family}, &words, place);
    }
    const struct mark *all = BUFFER_ITEMS(&marks, struct mark);
    size_t size = BUFFER_COUNT(&marks, struct mark);
    int count = find_twins(row, found);
    for (size_t one = 0; one < size; one++)
        for (size_t other = 0; all[one].side == SIDE_SOURCE && other < size && count < MOST_PAIRS; other++)
            count += make_pair(&found[count], &marks, &all[one], &all[other]);
    for (struct pair *pair = found; pair < found + count; pair++) {
        struct field name = row->fields[pair->columns[0]];
        pair->is_plain &= !memchr(name.at, '/', name.length) && !memchr(name.at, '@', name.length);
    }
    buffer_free(&marks);
    return count;
}
