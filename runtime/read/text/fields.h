/* The fields of a row of text. */
#ifndef READ_TEXT_FIELDS_H
#define READ_TEXT_FIELDS_H

#include "read/text/input.h"
#include "read/text/limits.h"

/* Without its quotes and the blanks around it. */
struct field {
    const char *at;
    size_t length;
    bool quoted;
    char escape; /* what stands before the quotes within it: a quote, a backslash, or 0 if there are none */
};

/* For printf: a field, cut short if it is long. */
#define FIELD_FORMAT "\"%.*s\""
#define FIELD_SHOWN(field) (int)((field).length < 60 ? (field).length : 60), (field).at

struct syntax {
    char separator[SEPARATOR_BYTES]; /* " " stands for any run of blanks */
    bool backslashes;                /* \" is a quote, even where it could be the end of its field */
    bool dictionaries;               /* a third field that starts with { takes the rest of its line */
};

/* For people: "commas", "tabs" and so on. */
const char *syntax_name(const struct syntax *syntax);

struct row {
    const char *start, *next;
    size_t count;   /* up to the last field that is not empty */
    size_t cells;   /* with the empty ones after it */
    bool unclosed;  /* a quote is */
    bool misquoted; /* a field starts with a quote, and is no quoted field */
    struct field *fields;
    const struct value *values; /* where the file has types, beside or in place of some fields; else NULL */
};

/* Splits the row at `start`. A quoted field may reach as far as `end`. The caller gives `fields` room for
 * MOST_COLUMNS_READ. */
void row_split(struct row *row, const char *start, const char *end, const struct syntax *syntax);

/* For rows of any length: takes the field at `*at`, and moves past its separator. Returns false at the end of
 * the row. Sets `row`'s two flags, and nothing else of it. */
bool row_take_field(struct row *row, const char **at, const char *end, const struct syntax *syntax,
                    struct field *field);

static inline struct field row_field(const struct row *row, int column) {
    bool there = column >= 0 && (size_t)column < row->count && column < MOST_COLUMNS_READ;
    return there ? row->fields[column] : (struct field){row->start};
}

/* How many of its fields can be had. */
static inline int row_width(const struct row *row) {
    return row->count < MOST_COLUMNS_READ ? (int)row->count : MOST_COLUMNS_READ;
}

/* For rows whose fields stand end to end, and have moved while they grew. */
static inline void rows_link(struct row *rows, size_t count, struct field *fields) {
    for (size_t i = 0; i < count; fields += row_width(&rows[i++]))
        rows[i].fields = fields;
}

/* The next run of text between blanks, which is empty at the end of the line. Moves `*at` past it. */
struct field take_word(const char **at);

static inline struct field field_of(const char *text) {
    return (struct field){text, strlen(text)};
}

static inline bool fields_equal(struct field one, struct field other) {
    return one.length == other.length && memcmp(one.at, other.at, one.length) == 0;
}

/* Whatever the letter case. */
bool field_is(struct field field, const char *word);

/* The same for any of the words, which have a space between each two. */
bool field_is_among(struct field field, const char *words);

bool field_is_listed(struct field field, const struct text_list *list);

/* Whether it is what some tool writes for no value, such as NA, NULL or \N. */
bool field_is_placeholder(struct field field);

/* Appends its text without the escapes. */
void field_unescape(struct field field, struct buffer *text);

#endif
