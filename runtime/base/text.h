/* Text as users write it. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include "base/buffer.h"

#include <iconv.h>
#include <stdbool.h>

bool text_is_utf8(const char *text, size_t size);

/* iconv's name for the wide encoding that a text is in, by its byte-order mark or its first zero bytes; or
 * NULL. Sets the length of the mark, which may also be UTF-8's. */
const char *text_wide_encoding(const char *text, size_t size, size_t *mark);

/* Whether iconv reads it. A name with a suffix such as //IGNORE, which would drop characters, is not known.
 */
bool text_knows_encoding(const char *encoding);

/* For iconv_close: a converter to UTF-8 from a known encoding. */
iconv_t text_converter(const char *encoding);

/* As text_convert, for a text that comes in pieces. NULL is its end, at which a converter may give more. */
size_t text_convert_piece(struct buffer *to, iconv_t converter, const char *text, size_t size);

/* Appends the text in UTF-8. Returns how much of it that was: it stops at a character that is cut short or
 * is none. */
size_t text_convert(struct buffer *to, const char *encoding, const char *text, size_t size);

/* Appends Windows-1252 text in UTF-8. Every byte is some character. */
void text_convert_legacy(struct buffer *to, const char *text, size_t size);

/* Appends "; did you mean ..." with the nearest of the known words, if one is near, and a list of them. */
void text_offer(struct buffer *message, const char *word, const char *const *known, size_t count);

bool text_ends_with(const char *text, const char *ending);

struct text_list {
    char **items; /* NULL where there is no list at all */
    size_t count;
};

void text_list_free(struct text_list *list);

#endif
