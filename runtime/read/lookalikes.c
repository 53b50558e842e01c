#include "read/lookalikes.h"

#include "read/text/name_table.h"

#include <ctype.h>
#include <stdlib.h>
#include <utf8proc.h>

enum { MOST_SHOWN = 60 };

/* For free(), or NULL if the text is no UTF-8. */
static char *composed(const char *name, utf8proc_option_t options) {
    utf8proc_uint8_t *result;
    options |= UTF8PROC_NULLTERM | UTF8PROC_STABLE | UTF8PROC_COMPOSE;
    return utf8proc_map((const utf8proc_uint8_t *)name, 0, &result, options) < 0 ? NULL : (char *)result;
}

/* Replaces `folded` by what the name has in common with its lookalikes. */
static void fold(const char *name, struct buffer *folded) {
    size_t length = strlen(name);
    folded->size = 0;
    char *to = buffer_extend(folded, length), all = 0;
    for (size_t i = 0; i < length; i++) {
        to[i] = (char)(name[i] >= 'A' && name[i] <= 'Z' ? name[i] - 'A' + 'a' : name[i]);
        all = (char)(all | name[i]);
    }
    char *wide = isascii(all) ? NULL : composed(name, UTF8PROC_CASEFOLD | UTF8PROC_COMPAT);
    if (!wide)
        return;
    folded->size = 0;
    buffer_append(folded, wide, strlen(wide));
    free(wide);
}

static bool has_other_spellings(const struct buffer *all) {
    bool found = false;
    for (size_t i = 0; i < all->size; i++)
        found |= (all->data[i] >= 'A' && all->data[i] <= 'Z') || !isascii(all->data[i]);
    return found;
}

static void warn(const char *one, const char *other, size_t count, const char *path,
                 struct console *console) {
    char *forms[2] = {composed(one, UTF8PROC_COMPAT), composed(other, UTF8PROC_COMPAT)};
    bool same_case = forms[0] && forms[1] && strcmp(forms[0], forms[1]) == 0;
    console_warn(console,
                 "%s: \"%.*s\" and \"%.*s\" are two vertices, but differ only in %s (%zu such name%s); if "
                 "that is meant, set "
                 "the dataset's \"ids\": \"name\"",
                 path, MOST_SHOWN, one, MOST_SHOWN, other,
                 same_case ? "Unicode's composed form or width" : "letter case", count, count > 1 ? "s" : "");
    free(forms[0]);
    free(forms[1]);
}

void lookalikes_warn(const struct names *names, const char *path, struct console *console) {
    struct buffer all = {0}, folded = {0}, firsts = {0};
    struct name_table table = {0};
    const char *one = NULL, *other = NULL;
    size_t count = 0;
    if (console->speaks)
        names_list_if_few(names, &all);
    size_t size = has_other_spellings(&all) ? all.size : 0;
    for (size_t at = 0; at < size; at += strlen(all.data + at) + 1) {
        fold(all.data + at, &folded);
        size_t number = (size_t)name_table_intern(&table, folded.data, folded.size);
        if (!firsts.data || number == BUFFER_COUNT(&firsts, size_t)) {
            BUFFER_PUSH(&firsts, size_t, at);
        } else if (!count++) {
            one = all.data + BUFFER_ITEMS(&firsts, size_t)[number];
            other = all.data + at;
        }
    }
    if (count)
        warn(one, other, count, path, console);
    name_table_free(&table);
    buffer_free(&all);
    buffer_free(&folded);
    buffer_free(&firsts);
}
