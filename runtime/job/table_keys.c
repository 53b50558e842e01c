#include "job/table_keys.h"

#include "base/memory.h"
#include "base/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>

static char *copy_text(const char *text) {
    return text ? memory_format("%s", text) : NULL;
}

static bool is_one_character(const char *text) {
    size_t characters = 0;
    for (; *text; text++)
        characters += (*text & 0xc0) != 0x80;
    return characters == 1;
}

/* A shell makes it hard to type a tab, so that has two more spellings. */
static void parse_separator(struct table_spec *table, struct keys *keys) {
    const json_t *value = keys_get(keys, "separator");
    const char *text = json_is_string(value) ? json_string_value(value) : "";
    text = strcmp(text, "blank") == 0                             ? " "
           : strcmp(text, "tab") == 0 || strcmp(text, "\\t") == 0 ? "\t"
                                                                  : text;
    if (is_one_character(text) && !strchr("\"\r\n", *text))
        snprintf(table->separator, sizeof table->separator, "%s", text);
    else if (value)
        keys_expected(keys, "separator", value, "\"blank\", or one character that is no quote or line end");
}

static void parse_encoding(struct table_spec *table, struct keys *keys) {
    const json_t *value = keys_get(keys, "encoding");
    if (json_is_string(value) && text_knows_encoding(json_string_value(value)))
        table->encoding = copy_text(json_string_value(value));
    else if (value)
        keys_expected(keys, "encoding", value, "a name that `iconv -l` lists, such as \"windows-1251\"");
}

static void parse_comments(struct table_spec *table, struct keys *keys) {
    const json_t *value = keys_get(keys, "comments");
    const char *marks = json_string_value(value), *at = marks;
    while (at && isgraph((unsigned char)*at) && !isdigit((unsigned char)*at) && *at != '"')
        at++;
    if (at && !*at)
        table->comments = copy_text(marks);
    else if (value)
        keys_expected(keys, "comments", value, "ASCII letters or marks, such as \"#%%\", or \"\" for none");
}

static void parse_column_names(struct text_list *names, struct keys *keys) {
    const json_t *value = keys_texts(keys, "column_names", names);
    bool good = !value || names->count;
    for (size_t i = 0; value && i < names->count && i < MOST_COLUMNS_READ; i++)
        for (size_t j = 0; j < i; j++)
            good &= !*names->items[i] || strcmp(names->items[i], names->items[j]) != 0;
    if (!good)
        keys_expected(keys, "column_names", value, "another name for each column");
}

void table_spec_parse(struct table_spec *table, struct keys *keys) {
    static const char *const marks[] = {"", ".", ",", NULL};
    bool header = false;
    if (keys_bool(keys, "header", &header))
        table->header = header ? CHOICE_YES : CHOICE_NO;
    table->decimal = *marks[keys_choice(keys, "decimal", marks)];
    parse_separator(table, keys);
    parse_encoding(table, keys);
    parse_comments(table, keys);
    parse_column_names(&table->column_names, keys);
    keys_texts(keys, "missing", &table->missing);
    conditions_parse(&table->where, keys, "where");
}

void table_spec_parse_column(struct table_spec *table, enum column_role role, struct keys *keys,
                             const char *key) {
    const json_t *value = keys_get(keys, key);
    struct column_spec *column = &table->columns[role];
    int64_t position;
    if (json_is_string(value))
        column->name = copy_text(json_string_value(value));
    else if (json_to_integer(value, &position) && position >= 1 && position <= MOST_COLUMNS_READ)
        column->position = (int)position;
    else if (json_is_false(value) && role == COLUMN_WEIGHT)
        column->none = true;
    else if (value)
        keys_expected(keys, key, value, "a header's name, or a position from 1 to %d%s", MOST_COLUMNS_READ,
                      role == COLUMN_WEIGHT ? ", or false for none" : "");
}

void table_spec_inherit(struct table_spec *table, const struct table_spec *other) {
    table->encoding = table->encoding ? table->encoding : copy_text(other->encoding);
    table->comments = table->comments ? table->comments : copy_text(other->comments);
    table->decimal = (char)(table->decimal ? table->decimal : other->decimal);
    if (table->missing.items || !other->missing.items)
        return;
    table->missing = (struct text_list){NEW(char *, other->missing.count + 1), other->missing.count};
    for (size_t i = 0; i < other->missing.count; i++)
        table->missing.items[i] = copy_text(other->missing.items[i]);
}

static void print_text(struct buffer *text, const char *part) {
    buffer_print(text, " %zu:%s", part ? strlen(part) + 1 : 0, part ? part : "");
}

static void print_list(struct buffer *text, const struct text_list *list) {
    buffer_print(text, " [%zu", list->items ? list->count + 1 : 0);
    for (size_t i = 0; list->items && i < list->count; i++)
        print_text(text, list->items[i]);
}

void table_spec_print(const struct table_spec *table, struct buffer *text) {
    buffer_print(text, " %d %d", table->header, table->decimal);
    print_text(text, table->separator);
    print_text(text, table->encoding);
    print_text(text, table->comments);
    print_list(text, &table->column_names);
    print_list(text, &table->missing);
    for (size_t i = 0; i < table->where.count; i++)
        print_text(text, table->where.items[i].text);
    buffer_print(text, ";");
    for (int role = 0; role < COLUMN_ROLES; role++) {
        buffer_print(text, " %d %d", table->columns[role].position, table->columns[role].none);
        print_text(text, table->columns[role].name);
    }
}

void table_spec_free(struct table_spec *table) {
    memory_free(table->encoding);
    memory_free(table->comments);
    text_list_free(&table->column_names);
    text_list_free(&table->missing);
    conditions_free(&table->where);
    for (int role = 0; role < COLUMN_ROLES; role++)
        memory_free(table->columns[role].name);
}
