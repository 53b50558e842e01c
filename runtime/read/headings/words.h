/* A column's name as words, whatever its letter case and punctuation: `Person1Id` is person, 1 and id. */
#ifndef READ_HEADINGS_WORDS_H
#define READ_HEADINGS_WORDS_H

#include "read/text/fields.h"

enum { MOST_WORDS = 16, MOST_LETTERS = 255 };

/* A name that is longer than these limits has no words. */
struct words {
    char text[MOST_LETTERS + 1]; /* in lower case, end to end */
    int count;
    unsigned char starts[MOST_WORDS + 1];
};

/* Without what graph databases add: `:START_ID(City)` is start and id, and `dist:int` is dist. */
struct words words_of(struct field name);

static inline struct field words_at(const struct words *words, int place) {
    return (struct field){words->text + words->starts[place],
                          (size_t)(words->starts[place + 1] - words->starts[place])};
}

/* A list has a space between each two words. The first asks about all the words as one. */
bool words_are_among(const struct words *words, const char *list);
bool words_include(const struct words *words, const char *list);
bool words_end_in(const struct words *words, const char *list);

/* Whether two names differ only in their digits, or in words of one letter if they have none. */
bool words_are_siblings(const struct words *one, const struct words *other);

/* Without a leading ~ or : and a trailing :type. */
struct field name_without_marks(struct field name);

/* Whether that type is one for text, as in `zip:string`. */
bool name_is_typed_as_text(struct field name);

#endif
