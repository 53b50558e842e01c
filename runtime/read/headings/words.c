#include "read/headings/words.h"

#include <ctype.h>

static struct field without_label(struct field name) {
    const char *open =
        name.length && name.at[name.length - 1] == ')' ? memchr(name.at, '(', name.length) : NULL;
    if (open && open > name.at && open[-1] != ' ')
        name.length = (size_t)(open - name.at);
    return name;
}

/* Neo4j gives a column's role in the place of its type. */
static struct field without_type(struct field name) {
    const char *colon = memrchr(name.at, ':', name.length);
    if (!colon)
        return name;
    struct field type = {colon + 1, (size_t)(name.at + name.length - colon - 1)};
    if (field_is_among(type, "start_id end_id") || fields_equal(type, field_of("ID")))
        return type;
    while (type.length && !isalpha((unsigned char)type.at[type.length - 1]))
        type.length--; /* as in int64 and string[] */
    bool typed = field_is_among(
        type, "bool boolean byte short int uint integer long bigint float double real decimal number "
              "char string str text date time datetime timestamp localtime localdatetime "
              "duration point ignore");
    return typed && colon > name.at ? (struct field){name.at, (size_t)(colon - name.at)} : name;
}

struct field name_without_marks(struct field name) {
    struct field bare = without_type(name);
    if (bare.at > name.at + 1)
        bare = (struct field){name.at, (size_t)(bare.at - 1 - name.at)};
    size_t marks = bare.length > 1 && (*bare.at == '~' || *bare.at == ':');
    return (struct field){bare.at + marks, bare.length - marks};
}

bool name_is_typed_as_text(struct field name) {
    struct field bare = without_type(name);
    size_t type = (size_t)(bare.at - name.at) + bare.length + 1;
    return type < name.length &&
           field_is_among((struct field){name.at + type, name.length - type}, "string str text char");
}

static bool is_letter(char c) {
    return isalpha((unsigned char)c) || c & 0x80;
}

static bool is_in_word(char c) {
    return is_letter(c) || isdigit((unsigned char)c);
}

/* The L starts a word in both fromLocation and PULocation. */
static bool starts_word(struct field name, size_t i) {
    const char *at = name.at + i;
    if (!i || !is_in_word(at[-1]) || is_letter(at[-1]) != is_letter(*at))
        return true;
    return isupper((unsigned char)*at) &&
           (!isupper((unsigned char)at[-1]) || (i + 1 < name.length && islower((unsigned char)at[1])));
}

struct words words_of(struct field name) {
    struct words words = {0};
    unsigned char length = 0;
    name = without_type(without_label(name));
    for (size_t i = 0; i < name.length; i++) {
        if (!is_in_word(name.at[i]))
            continue;
        bool starts = starts_word(name, i);
        if (length == MOST_LETTERS || (starts && words.count == MOST_WORDS))
            return (struct words){0};
        words.count += starts;
        words.text[length++] = (char)tolower((unsigned char)name.at[i]);
        words.starts[words.count] = length;
    }
    return words;
}

bool words_are_among(const struct words *words, const char *list) {
    return field_is_among(field_of(words->text), list);
}

bool words_include(const struct words *words, const char *list) {
    for (int i = 0; i < words->count; i++)
        if (field_is_among(words_at(words, i), list))
            return true;
    return false;
}

bool words_end_in(const struct words *words, const char *list) {
    return words->count && field_is_among(words_at(words, words->count - 1), list);
}

bool words_are_siblings(const struct words *one, const struct words *other) {
    bool digits = strpbrk(one->text, "0123456789"), same = one->count && one->count == other->count;
    for (int i = 0; same && i < one->count; i++) {
        struct field a = words_at(one, i), b = words_at(other, i);
        same = fields_equal(a, b) || (digits ? !is_letter(*a.at) && !is_letter(*b.at)
                                             : a.length == 1 && b.length == 1 && is_letter(*b.at));
    }
    return same;
}
