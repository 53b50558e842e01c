#include "read/lookalikes.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <ctype.h>
#include <stdlib.h>
#include <utf8proc.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { MOST_SHOWN = 60 };

/* For free(), or NULL if the text is no UTF-8. */
static char *composed(const char *name, utf8proc_option_t options) {
    utf8proc_uint8_t *result;
    options |= UTF8PROC_NULLTERM | UTF8PROC_STABLE | UTF8PROC_COMPOSE;
    return utf8proc_map((const utf8proc_uint8_t *)name, 0, &result, options) < 0 ? NULL : (char *)result;
}

/* A hash of what the name has in common with its lookalikes. `room` is as long as the name. */
static uint64_t hash_folded(const char *name, size_t length, char *room) {
    char all = 0;
    for (size_t i = 0; i < length; i++) {
        room[i] = (char)(name[i] >= 'A' && name[i] <= 'Z' ? name[i] - 'A' + 'a' : name[i]);
        all = (char)(all | name[i]);
    }
    char *wide = isascii(all) ? NULL : composed(name, UTF8PROC_CASEFOLD | UTF8PROC_COMPAT);
    uint64_t hash = wide ? XXH3_64bits(wide, strlen(wide)) : XXH3_64bits(room, length);
    free(wide);
    return hash;
}

/* Whether some letter comes in both cases, or is outside ASCII. */
static bool has_other_spellings(const struct buffer *all) {
    bool seen[UINT8_MAX + 1] = {0}, found = false;
    for (size_t i = 0; i < all->size; i++)
        seen[(unsigned char)all->data[i]] = true;
    for (int c = 0; c <= UINT8_MAX; c++)
        found |= seen[c] && (!isascii(c) || (isupper(c) && seen[tolower(c)]));
    return found;
}

static void warn(const char *one, const char *other, size_t count, const char *path,
                 struct console *console) {
    char *forms[2] = {composed(one, UTF8PROC_COMPAT), composed(other, UTF8PROC_COMPAT)};
    bool same_case = forms[0] && forms[1] && strcmp(forms[0], forms[1]) == 0;
    console_warn(console,
                 "%s: \"%.*s\" and \"%.*s\" are two vertices, but differ only in %s (%zu such name%s); if "
                 "that is meant, set the dataset's \"ids\": \"name\"",
                 path, MOST_SHOWN, one, MOST_SHOWN, other,
                 same_case ? "Unicode's composed form or width" : "letter case", count, count > 1 ? "s" : "");
    free(forms[0]);
    free(forms[1]);
}

/* A slot has the top of a name's hash, and one plus the name's place in `all`. */
static void search(const struct buffer *all, size_t count, const char *path, struct console *console) {
    size_t mask = ((size_t)2 << bit_width(count)) - 1, found = 0;
    uint32_t *slots = NEW_ZEROED(uint32_t, mask + 1), places = (UINT32_C(1) << bit_width(all->size)) - 1;
    char *room = NEW(char, all->size);
    const char *one = NULL, *other = NULL;
    for (size_t at = 0, length; at < all->size; at += length + 1) {
        length = strlen(all->data + at);
        uint64_t hash = hash_folded(all->data + at, length, room);
        uint32_t top = (uint32_t)(hash >> 32) & ~places;
        size_t slot = hash & mask;
        const char *known = NULL;
        for (; slots[slot]; slot = (slot + 1) & mask) {
            known = all->data + (slots[slot] & places) - 1;
            if ((slots[slot] & ~places) == top && hash_folded(known, strlen(known), room) == hash)
                break;
        }
        if (!slots[slot]) {
            slots[slot] = top | (uint32_t)(at + 1);
        } else if (!found++) {
            one = known;
            other = all->data + at;
        }
    }
    if (found)
        warn(one, other, found, path, console);
    memory_free(slots);
    memory_free(room);
}

void lookalikes_warn(const struct names *names, const char *path, struct console *console) {
    struct buffer all = {0};
    if (console->speaks)
        names_list_if_few(names, &all);
    if (all.size && has_other_spellings(&all))
        search(&all, (size_t)names->count, path, console);
    buffer_free(&all);
}
