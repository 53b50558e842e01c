#include "job/keys.h"

#include "base/memory.h"
#include "base/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

enum { SHOWN_DIGITS = 15 };

const json_t *keys_get(struct keys *keys, const char *key) {
    keys->known[keys->known_count++] = key;
    const json_t *value = json_object_get(keys->object, key);
    return keys->fault->status || json_is_null(value) ? NULL : value;
}

bool keys_expected(struct keys *keys, const char *key, const json_t *found, const char *format, ...) {
    char wanted[512],
        *shown = found ? json_dumps(found, JSON_ENCODE_ANY | JSON_REAL_PRECISION(SHOWN_DIGITS)) : NULL;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(wanted, sizeof wanted, format, arguments);
    va_end(arguments);
    fault_record(keys->fault, STATUS_BAD_INPUT, "%s: %s%s: expected %s, but %s%.100s", keys->file,
                 keys->prefix, key, wanted, shown ? "found " : "it is missing", shown ? shown : "");
    free(shown);
    return false;
}

/* From 2^53 on, a real may no longer be the number that was written. */
bool json_to_integer(const json_t *value, int64_t *integer) {
    double real = json_real_value(value);
    if (json_is_real(value) && (real != floor(real) || fabs(real) >= 0x1p53))
        return false;
    *integer = json_is_real(value) ? (int64_t)real : json_integer_value(value);
    return json_is_number(value);
}

bool keys_integer(struct keys *keys, const char *key, int64_t least, int64_t greatest, int64_t *integer) {
    const json_t *value = keys_get(keys, key);
    int64_t found;
    if (!value)
        return false;
    if (json_to_integer(value, &found) && found >= least && found <= greatest) {
        *integer = found;
        return true;
    }
    if (greatest < INT64_MAX)
        return keys_expected(keys, key, value, "a whole number from %" PRId64 " to %" PRId64, least,
                             greatest);
    return least > INT64_MIN ? keys_expected(keys, key, value, "a whole number of %" PRId64 " or more", least)
                             : keys_expected(keys, key, value, "a whole number");
}

bool keys_count(struct keys *keys, const char *key, int greatest, int *count) {
    int64_t wide = *count;
    bool given = keys_integer(keys, key, 1, greatest, &wide);
    *count = (int)wide;
    return given;
}

bool keys_real(struct keys *keys, const char *key, double least, bool above_least, double greatest,
               double *real) {
    const json_t *value = keys_get(keys, key);
    if (!value)
        return false;
    double found = json_number_value(value);
    if (json_is_number(value) && (above_least ? found > least : found >= least) && found <= greatest) {
        *real = found;
        return true;
    }
    struct buffer range = {0};
    buffer_print(&range, "a number");
    if (isfinite(least))
        buffer_print(&range, above_least ? " above %g" : " of at least %g", least);
    if (isfinite(greatest))
        buffer_print(&range, "%s at most %g", isfinite(least) ? " and" : " of", greatest);
    keys_expected(keys, key, value, "%s", range.data);
    buffer_free(&range);
    return false;
}

bool keys_bool(struct keys *keys, const char *key, bool *truth) {
    const json_t *value = keys_get(keys, key);
    if (json_is_boolean(value))
        *truth = json_is_true(value);
    return value && (json_is_boolean(value) || keys_expected(keys, key, value, "true or false"));
}

bool keys_text(struct keys *keys, const char *key, const char **text) {
    const json_t *value = keys_get(keys, key);
    if (json_is_string(value))
        *text = json_string_value(value);
    return value && (json_is_string(value) || keys_expected(keys, key, value, "text in quotes"));
}

const json_t *keys_texts(struct keys *keys, const char *key, struct text_list *list) {
    const json_t *value = keys_get(keys, key);
    size_t count = json_is_array(value) ? json_array_size(value) : 1;
    list->items = value ? NEW(char *, count + 1) : NULL;
    for (; value && list->count < count; list->count++) {
        const json_t *item = json_is_array(value) ? json_array_get(value, list->count) : value;
        if (!json_is_string(item) && !json_is_integer(item)) {
            keys_expected(keys, key, value, "a list of texts");
            break;
        }
        list->items[list->count] = json_is_string(item) ? memory_format("%s", json_string_value(item))
                                                        : memory_format("%lld", json_integer_value(item));
    }
    return value;
}

int keys_choice(struct keys *keys, const char *key, const char *const *words) {
    const char *word = "";
    if (!keys_text(keys, key, &word))
        return 0;
    int first = !*words[0], count = first;
    for (; words[count]; count++)
        if (strcmp(word, words[count]) == 0)
            return count;
    struct buffer offer = {0};
    text_offer(&offer, word, words + first, (size_t)(count - first));
    fault_record(keys->fault, STATUS_BAD_INPUT, "%s: %s%s: \"%.100s\" is unknown%s", keys->file, keys->prefix,
                 key, word, offer.data);
    buffer_free(&offer);
    return 0;
}

char *keys_path(struct keys *keys, const char *key, const json_t *value) {
    const char *path = json_string_value(value), *slash = strrchr(keys->file, '/');
    if (path && *path) {
        bool in_folder = slash && *path != '/' && strncmp(keys->file, "/dev/std", 8) != 0 &&
                         strncmp(keys->file, "/dev/fd/", 8) != 0;
        return memory_format("%.*s%s", in_folder ? (int)(slash + 1 - keys->file) : 0, keys->file, path);
    }
    if (value)
        keys_expected(keys, key, value, "a path");
    return NULL;
}

bool keys_finish(struct keys *keys) {
    const char *key;
    const json_t *value;
    json_object_foreach((json_t *)keys->object, key, value) {
        size_t place = 0;
        while (place < keys->known_count && strcmp(key, keys->known[place]) != 0)
            place++;
        if (place < keys->known_count)
            continue;
        struct buffer offer = {0};
        text_offer(&offer, key, keys->known, keys->known_count);
        keys->fault->status = STATUS_DONE;
        fault_record(keys->fault, STATUS_BAD_INPUT, "%s: the key \"%s%.100s\" is unknown%s", keys->file,
                     keys->prefix, key, offer.data);
        buffer_free(&offer);
        break;
    }
    return !keys->fault->status;
}
