#include "job/condition.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "job/keys.h"

#define OPERATOR_MARKS "=!<>"
#define BLANKS " \t"

static const struct {
    const char *text;
    unsigned accepts;
} operators[] = {{"==", ACCEPTS_EQUAL},  {"!=", ACCEPTS_LESS | ACCEPTS_GREATER},
                 {"<", ACCEPTS_LESS},    {"<=", ACCEPTS_LESS | ACCEPTS_EQUAL},
                 {">", ACCEPTS_GREATER}, {">=", ACCEPTS_GREATER | ACCEPTS_EQUAL}};

/* The quote is doubled within the text. Returns what follows it, or NULL if nothing closes it. */
static const char *take_quoted(const char *at, struct buffer *text) {
    for (char quote = *at++; *at; at++) {
        if (*at == quote && *++at != quote)
            return at;
        buffer_print(text, "%c", *at);
    }
    return NULL;
}

/* Takes a column or a value, and the blanks around it. Returns whether it is there and whole. */
static bool take_side(const char **at, char **side, bool *quoted) {
    const char *start = *at + strspn(*at, BLANKS);
    struct buffer text = {0};
    buffer_print(&text, "%s", "");
    *quoted = *start == '\'' || *start == '"';
    const char *end = *quoted ? take_quoted(start, &text) : start + strcspn(start, OPERATOR_MARKS);
    while (!*quoted && end > start && strchr(BLANKS, end[-1]))
        end--;
    if (!*quoted)
        buffer_print(&text, "%.*s", (int)(end - start), start);
    *side = text.data;
    *at = end ? end + strspn(end, BLANKS) : "";
    return end && end > start;
}

/* Returns what it lacks, or NULL. */
static const char *parse(struct condition *condition, const char *at) {
    if (!take_side(&at, &condition->column, &condition->quoted))
        return "a column at its start";
    size_t length = strspn(at, OPERATOR_MARKS);
    for (size_t i = 0; i < LENGTH_OF(operators); i++)
        if (strlen(operators[i].text) == length && strncmp(at, operators[i].text, length) == 0)
            condition->accepts = operators[i].accepts;
    if (!condition->accepts)
        return "==, !=, <, <=, > or >= after the column";
    at += length;
    if (!take_side(&at, &condition->value, &condition->quoted))
        return condition->quoted ? "a quote that closes the value" : "a value after the operator";
    return *at ? "nothing after the value (give several conditions as a list, and put text that has =, !, < "
                 "or > in single quotes)"
               : NULL;
}

void conditions_parse(struct conditions *conditions, struct keys *keys, const char *key) {
    const json_t *value = keys_get(keys, key);
    size_t count = json_is_array(value) ? json_array_size(value) : value != NULL;
    *conditions = (struct conditions){NEW_ZEROED(struct condition, count), count};
    for (size_t i = 0; i < count; i++) {
        const json_t *item = json_is_array(value) ? json_array_get(value, i) : value;
        const char *text = json_string_value(item),
                   *lacking = text ? parse(&conditions->items[i], text) : "one text";
        conditions->items[i].text = memory_format("%s", text ? text : "");
        if (lacking)
            keys_expected(keys, key, item, "a condition such as \"age >= 18\", with %s", lacking);
    }
}

void conditions_free(struct conditions *conditions) {
    for (size_t i = 0; i < conditions->count; i++) {
        memory_free(conditions->items[i].text);
        memory_free(conditions->items[i].column);
        memory_free(conditions->items[i].value);
    }
    memory_free(conditions->items);
    *conditions = (struct conditions){0};
}
