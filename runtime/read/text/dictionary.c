#include "read/text/dictionary.h"

static bool is_quote(char c) {
    return c == '\'' || c == '"';
}

const char *dictionary_in_line(const char *line) {
    const char *end = line_end(line);
    while (end > line && is_blank(end[-1]))
        end--;
    const char *start = end > line && end[-1] == '}' ? memchr(line, '{', (size_t)(end - line)) : NULL;
    return start && start > line && (is_quote(start[1]) || start[1] == '}') ? start : NULL;
}

/* The first of the `stops` that is outside all quotes and brackets, or `end`. */
static const char *find_stop(const char *at, const char *end, const char stops[2]) {
    char quote = 0;
    for (size_t depth = 0; at < end; at++) {
        if (quote && *at == '\\' && at + 1 < end)
            at++;
        else if (quote || is_quote(*at))
            quote = (char)(!quote ? *at : *at == quote ? 0 : quote);
        else if (!depth && (*at == stops[0] || *at == stops[1]))
            break;
        else if (*at == '(' || *at == '[' || *at == '{')
            depth++;
        else if (depth && (*at == ')' || *at == ']' || *at == '}'))
            depth--;
    }
    return at;
}

static struct field unwrapped(const char *start, const char *end) {
    while (start < end && is_blank(*start))
        start++;
    while (end > start && is_blank(end[-1]))
        end--;
    const char *inner = memchr(start, '(', (size_t)(end - start));
    if (inner && strncmp(start, "np.", 3) == 0 && end[-1] == ')') {
        start = inner + 1;
        end--;
    }
    bool quoted = end - start > 1 && is_quote(*start) && end[-1] == *start;
    return (struct field){start + quoted, (size_t)(end - start) - 2 * (size_t)quoted};
}

bool dictionary_take(struct field *rest, struct field *key, struct field *value) {
    const char *end = rest->at + rest->length;
    if (!rest->length || (*rest->at != '{' && *rest->at != ',')) {
        rest->length -= rest->length == 1 && *rest->at == '}';
        return false;
    }
    const char *colon = find_stop(rest->at + 1, end, ":}");
    if (colon == end || *colon != ':') {
        rest->length = colon + 1 == end && !unwrapped(rest->at + 1, colon).length ? 0 : rest->length;
        return false;
    }
    const char *after = find_stop(colon + 1, end, ",}");
    if (after == end)
        return false;
    *key = unwrapped(rest->at + 1, colon);
    *value = unwrapped(colon + 1, after);
    *rest = (struct field){after, (size_t)(end - after)};
    return true;
}
