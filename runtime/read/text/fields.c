#include "read/text/fields.h"

#include "base/cpu.h"
#include "base/numbers.h"

#include <strings.h>

const char *syntax_name(const struct syntax *syntax) {
    static const char *const names[][2] = {{"\t", "tabs"},      {" ", "blanks"},    {",", "commas"},
                                           {";", "semicolons"}, {"|", "bars"},      {":", "colons"},
                                           {"->", "arrows"},    {"\x01", "Ctrl-A"}, {"\x1f", "Ctrl-_"}};
    for (size_t i = 0; i < LENGTH_OF(names); i++)
        if (strcmp(syntax->separator, names[i][0]) == 0)
            return names[i][1];
    return "the stated separator";
}

ALWAYS_INLINE bool ends_field(const char *at, const char *separator) {
    if (is_line_end(*at) || *separator == ' ')
        return is_line_end(*at) || is_blank(*at);
    return *at == *separator && (!separator[1] || strncmp(at, separator, strlen(separator)) == 0);
}

/* The length of what is blank at `at` and no separator: a space, a tab, a no-break space, or the byte-order
 * mark of a file that was joined to another. */
ALWAYS_INLINE size_t padding_at(const char *at, const char *separator) {
    if (is_blank(*at))
        return *separator == ' ' || *at != *separator;
    if (at[0] == '\xc2' && at[1] == '\xa0')
        return ends_field(at, separator) ? 0 : 2;
    return at[0] == '\xef' && at[1] == '\xbb' && at[2] == '\xbf' ? 3 : 0;
}

ALWAYS_INLINE const char *skip_padding(const char *at, const char *separator) {
    for (size_t length; (length = padding_at(at, separator));)
        at += length;
    return at;
}

/* Where the field ends if this quote closes it, or NULL. */
static const char *after_closing(const char *quote, const char *separator) {
    const char *after = *separator == ' ' ? quote + 1 : skip_padding(quote + 1, separator);
    return ends_field(after, separator) ? after : NULL;
}

static bool has_line_end(const char *start, const char *end) {
    while (start < end && !is_line_end(*start))
        start++;
    return start < end;
}

/* What a quote at the start of a field turns out to open. */
struct quotation {
    enum { QUOTED_FIELD, QUOTED_WORDS, UNCLOSED } kind;
    struct field field;
    const char *after; /* the end of a quoted field */
};

/* As CSV has it. */
static struct quotation take_doubled(const char *start, const char *end, const char *separator) {
    struct quotation q = {UNCLOSED, {start + 1, 0, true}};
    const char *at = start + 1;
    for (; (at = memchr(at, '"', (size_t)(end - at))) && at[1] == '"'; at += 2)
        q.field.escape = '"';
    if (!at)
        return q;
    q.field.length = (size_t)(at - q.field.at);
    q.after = after_closing(at, separator);
    q.kind = q.after ? QUOTED_FIELD : has_line_end(start, at) ? UNCLOSED : QUOTED_WORDS;
    return q;
}

/* As Spark and MySQL have it. Without a backslash, it is left to CSV's rule. */
static struct quotation take_backslashed(const char *start, const char *end, const char *separator,
                                         bool in_one_line) {
    struct quotation q = {UNCLOSED, {start + 1, 0, true}};
    const char *at = start + 1;
    for (bool escaped = false; at < end && (escaped || *at != '"'); at++) {
        if (in_one_line && is_line_end(*at))
            return q;
        escaped = !escaped && *at == '\\';
        q.field.escape = (char)(escaped ? '\\' : q.field.escape);
    }
    q.field.length = (size_t)(at - q.field.at);
    q.after = at < end && q.field.escape ? after_closing(at, separator) : NULL;
    q.kind = q.after ? QUOTED_FIELD : UNCLOSED;
    return q;
}

/* Where the first rows showed no backslashes, a field may still have them, if CSV cannot close it on its
 * line. */
static struct quotation take_quoted(const char *start, const char *end, const struct syntax *syntax) {
    struct quotation other;
    if (syntax->backslashes &&
        (other = take_backslashed(start, end, syntax->separator, false)).kind == QUOTED_FIELD)
        return other;
    struct quotation q = take_doubled(start, end, syntax->separator);
    if (q.kind == QUOTED_FIELD && (!q.field.escape || !has_line_end(start, q.after)))
        return q;
    other = take_backslashed(start, end, syntax->separator, true);
    return other.kind == QUOTED_FIELD ? other : q;
}

/* The first byte that is this one, or is as low as a tab or a line end; eight bytes at a time. */
ALWAYS_INLINE const char *find_likely_end(const char *at, char first) {
    const uint64_t ones = 0x0101010101010101U;
    for (;; at += sizeof ones) {
        uint64_t bytes = LOAD(uint64_t, at), others = bytes ^ ones * (unsigned char)first;
        uint64_t found = (((others - ones) & ~others) | ((bytes - ones * ('\r' + 1)) & ~bytes)) & ones << 7;
        if (found)
            return at + __builtin_ctzll(found) / 8;
    }
}

ALWAYS_INLINE const char *take_bare(struct field *field, const char *start, const char *separator) {
    const char *after = find_likely_end(start, *separator);
    while (!ends_field(after, separator))
        after = find_likely_end(after + 1, *separator);
    const char *last = after;
    while (last > start && (is_blank(last[-1]) || (last - start > 1 && padding_at(last - 2, separator) == 2)))
        last -= is_blank(last[-1]) ? 1 : 2;
    *field = (struct field){start, (size_t)(last - start)};
    return after;
}

/* Returns the field's end. */
ALWAYS_INLINE const char *take_field(struct row *row, const char *at, const char *end,
                                     const struct syntax *syntax, struct field *field) {
    if (*at == '"') {
        struct quotation q = take_quoted(at, end, syntax);
        *field = q.field;
        if (q.kind == QUOTED_FIELD)
            return q.after;
        row->unclosed |= q.kind == UNCLOSED;
        row->misquoted = true;
    }
    return take_bare(field, at, syntax->separator);
}

ALWAYS_INLINE const char *skip_separator(const char *at, const char *separator) {
    return is_line_end(*at) ? at : at + (separator[1] ? strlen(separator) : 1);
}

/* DOS ended files with that character. */
static bool is_filled(struct field field) {
    return field.length && !(field.length == 1 && *field.at == '\x1a');
}

bool row_take_field(struct row *row, const char **at, const char *end, const struct syntax *syntax,
                    struct field *field) {
    *at = skip_padding(*at, syntax->separator);
    if (is_line_end(**at))
        return false;
    *at = skip_separator(take_field(row, *at, end, syntax, field), syntax->separator);
    field->length = is_filled(*field) ? field->length : 0;
    return true;
}

void row_split(struct row *row, const char *start, const char *end, const struct syntax *syntax) {
    const struct syntax own = *syntax; /* so that the stores to the row cannot seem to change it */
    row->start = start;
    row->values = NULL;
    row->unclosed = row->misquoted = false;
    const char *at = start;
    size_t column = 0, count = 0;
    bool open = false;
    for (struct field spare; !is_line_end(*(at = skip_padding(at, own.separator))); column++) {
        struct field *field = column < MOST_COLUMNS_READ ? &row->fields[column] : &spare;
        at = UNLIKELY(*at == '{') && column == 2 && own.dictionaries ? take_bare(field, at, "\n")
                                                                     : take_field(row, at, end, &own, field);
        open = !is_line_end(*at);
        at = skip_separator(at, own.separator);
        count = is_filled(*field) ? column + 1 : count;
    }
    row->count = count;
    row->cells = column + (open && *own.separator != ' ');
    row->next = next_line(at);
}

struct field take_word(const char **at) {
    struct field word;
    *at = take_bare(&word, skip_blanks(*at), " ");
    return word;
}

bool field_is(struct field field, const char *word) {
    return field.length == strlen(word) && strncasecmp(field.at, word, field.length) == 0;
}

bool field_is_among(struct field field, const char *words) {
    for (size_t length; *words; words += length + (words[length] == ' '))
        if ((length = strcspn(words, " ")) == field.length && strncasecmp(field.at, words, length) == 0)
            return true;
    return false;
}

bool field_is_listed(struct field field, const struct text_list *list) {
    for (size_t i = 0; i < list->count; i++)
        if (fields_equal(field, field_of(list->items[i])))
            return true;
    return false;
}

/* R quotes the text NA, and not the missing value. Markdown has dashes under a header. */
bool field_is_placeholder(struct field field) {
    static char *words[] = {"NA",   "N/A",  "n/a",    "#N/A", "<NA>", "NaN", "nan", "NAN",       "NULL",
                            "null", "Null", "(null)", "None", "NONE", "\\N", "nil", "undefined", "?"};
    if (!field.length || !strchr("Nn#<(\\u?-", *field.at) || (field.quoted && field_is(field, "NA")))
        return false;
    size_t dashes = 0;
    while (dashes < field.length && field.at[dashes] == '-')
        dashes++;
    return dashes == field.length || field_is_listed(field, &(struct text_list){words, LENGTH_OF(words)});
}

void field_unescape(struct field field, struct buffer *text) {
    for (const char *at = field.at, *end = at + field.length; at < end; at++) {
        at += field.escape && *at == field.escape && at + 1 < end && (at[1] == '"' || at[1] == field.escape);
        BUFFER_PUSH(text, char, *at);
    }
}
