#include "read/formats/ids.h"

#include "base/text.h"
#include "read/text/quick.h"

static bool convert_legacy(const struct reading *reading, struct field *name, struct buffer *converted,
                           const char *line, struct sink *sink) {
    if (reading->keys->encoding)
        return sink_fail(sink, line, "the dataset's \"encoding\" is %s, but " FIELD_FORMAT " is not in it",
                         reading->keys->encoding, FIELD_SHOWN(*name));
    text_convert_legacy(converted, name->at, name->length);
    *name = (struct field){converted->data, converted->size};
    sink_note(sink, NOTE_LEGACY_TEXT, line,
              "a name is not in UTF-8, and is read as Windows-1252: " FIELD_FORMAT
              "; the dataset's \"encoding\" settles it",
              FIELD_SHOWN(*name));
    return true;
}

static bool intern_rewritten(const struct reading *reading, struct field name, const char *line,
                             struct sink *sink, int64_t *id) {
    struct buffer plain = {0}, converted = {0};
    if (name.escape) {
        field_unescape(name, &plain);
        name = (struct field){plain.data, plain.size};
    }
    bool good = text_is_utf8(name.at, name.length) || convert_legacy(reading, &name, &converted, line, sink);
    *id = good ? name_table_intern(&sink->names, name.at, name.length) : 0;
    buffer_free(&plain);
    buffer_free(&converted);
    return good;
}

static void doubt_name(const struct reading *reading, struct field cell, const char *line,
                       struct sink *sink) {
    if (!reading->keys->missing.items && field_is_placeholder(cell))
        sink_note(sink, NOTE_PLACEHOLDER, line,
                  FIELD_FORMAT
                  " is read as a vertex, but could mean that there is none; list it in the dataset's "
                  "\"missing\", or set that to []",
                  FIELD_SHOWN(cell));
    else if (reading->dialect.long_integers &&
             !field_is_digits((struct field){cell.at + (*cell.at == '-'), cell.length - (*cell.at == '-')}))
        sink_note(sink, NOTE_ODD_ID, line,
                  FIELD_FORMAT " is read as a vertex, but the other ids are plain integers; if that is "
                               "meant, set the dataset's \"ids\": \"name\"",
                  FIELD_SHOWN(cell));
}

static bool name_of(const struct reading *reading, const struct field *cell, const char *line,
                    struct sink *sink, int64_t *id) {
    if (cell->length > LONGEST_NAME)
        return sink_fail(sink, line, "a name is longer than the limit of %d bytes", LONGEST_NAME);
    if (memchr(cell->at, 0, cell->length))
        return sink_fail(sink, line, "a name holds a zero byte; expected text");
    int64_t known = (int64_t)name_table_count(&sink->names);
    if (!cell->escape && text_is_utf8(cell->at, cell->length))
        *id = name_table_intern(&sink->names, cell->at, cell->length);
    else if (!intern_rewritten(reading, *cell, line, sink, id))
        return false;
    /* A known name has been looked at, but NA may have stood in quotes then. */
    if (*id == known || (cell->length == 2 && *cell->at == 'N'))
        doubt_name(reading, *cell, line, sink);
    return true;
}

static bool refuse_integer(const struct reading *reading, struct field cell, const char *line,
                           struct sink *sink) {
    bool is_long = field_is_long_integer(cell);
    if (is_long && !reading->spec->ids)
        sink_ask_reread(sink, REREAD_AS_NAMES);
    return sink_fail(sink, line, "expected a 64-bit integer as an id, but found " FIELD_FORMAT "; %s",
                     FIELD_SHOWN(cell),
                     field_is_placeholder(cell) || field_is_among(cell, "na n/a nan null none")
                         ? "if that means no vertex, list it in the dataset's \"missing\""
                     : strpbrk((char[]){*cell.at, cell.at[cell.length - 1], 0}, "()[]{}:,;")
                         ? "if the marks around it are no part of the id, remove them"
                     : is_long || field_is_number(cell)
                         ? "if ids are text, set the dataset's \"ids\": \"name\""
                         : "if this row is a header or a note, remove it; if this is a vertex's "
                           "name, set the dataset's \"ids\": \"name\"");
}

/* Spreadsheets write six digits of a long number, as in 1.23457E+11, and a double holds 53 bits. */
static bool may_be_rounded(struct field cell, int64_t id) {
    uint64_t size = id < 0 ? -(uint64_t)id : (uint64_t)id;
    if (size < 100000000000U)
        return false;
    return memmem(cell.at, cell.length, "E+", 2)
               ? cell.length < 14 || size > UINT64_C(1) << 53
               : size > UINT64_C(1) << 53 && memchr(cell.at, '.', cell.length);
}

static bool integer_of(const struct reading *reading, struct field cell, const char *line, struct sink *sink,
                       int64_t *id) {
    if (*reading->dialect.syntax.separator == ';' && cell.length > 4 && cell.at[cell.length - 4] == '.' &&
        !field_decimal_mark(cell) && field_is_number(cell))
        return sink_fail(sink, line,
                         "the id " FIELD_FORMAT " could be a fraction or thousands; write it in plain "
                         "digits, or set the dataset's \"ids\": \"name\"",
                         FIELD_SHOWN(cell));
    if (!field_to_integer(cell, id))
        return refuse_integer(reading, cell, line, sink);
    if (may_be_rounded(cell, *id))
        sink_note(sink, NOTE_ODD_ID, line,
                  "the id " FIELD_FORMAT
                  " seems to have lost digits, so that several vertices may have become one; export "
                  "ids as text or in plain digits",
                  FIELD_SHOWN(cell));
    return true;
}

bool id_of(const struct reading *reading, const struct field *cell, const char *line, struct sink *sink,
           int64_t *id) {
    if (reading->dialect.names)
        return name_of(reading, cell, line, sink, id);
    uint64_t plain;
    if (quick_id(cell->at, &plain) != cell->at + cell->length)
        return integer_of(reading, *cell, line, sink, id);
    *id = (int64_t)plain;
    return true;
}

void note_comment_mark(const struct reading *reading, const char *line, struct field target,
                       struct sink *sink) {
    if (reading->dialect.has_tags || (target.length && is_comment_mark(&reading->input, *target.at)))
        return;
    sink_note(sink, NOTE_COMMENT_MARK, line,
              "this line is read as a row, but could be a comment; set the dataset's \"comments\" to \"%c\" "
              "or to \"\"",
              *skip_blanks(line));
}
