#include "base/text.h"

#include "base/fatal.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <ctype.h>
#include <errno.h>
#include <strings.h>

enum { LONGEST_COMPARED = 64, LETTERS_PER_SLIP = 4 };

bool text_is_utf8(const char *text, size_t size) {
    const unsigned char *at = (const unsigned char *)text, *end = at + size;
    while ((size_t)(end - at) >= sizeof(uint64_t) && !(LOAD(uint64_t, at) & 0x8080808080808080U))
        at += sizeof(uint64_t);
    while (at < end) {
        unsigned first = *at++;
        if (first < 0x80)
            continue;
        size_t more = first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3;
        unsigned low = first == 0xe0   ? 0xa0
                       : first == 0xf0 ? 0x90
                                       : 0x80,
                 high = first == 0xed   ? 0x9f
                        : first == 0xf4 ? 0x8f
                                        : 0xbf;
        if (first < 0xc2 || first > 0xf4 || (size_t)(end - at) < more || *at < low || *at > high)
            return false;
        for (; more; more--)
            if ((*at++ & 0xc0) != 0x80)
                return false;
    }
    return true;
}

const char *text_wide_encoding(const char *text, size_t size, size_t *mark) {
    static const struct {
        const char *bytes, *encoding;
        size_t size;
    } marks[] = {{"\xff\xfe\0\0", "UTF-32LE", 4},
                 {"\0\0\xfe\xff", "UTF-32BE", 4},
                 {"\xff\xfe", "UTF-16LE", 2},
                 {"\xfe\xff", "UTF-16BE", 2},
                 {"\xef\xbb\xbf", NULL, 3}};
    for (size_t i = 0; i < LENGTH_OF(marks); i++) {
        *mark = marks[i].size;
        if (size >= *mark && memcmp(text, marks[i].bytes, *mark) == 0)
            return marks[i].encoding;
    }
    *mark = 0;
    for (size_t zero = 0; size >= 4 && zero < 2; zero++)
        if (!text[zero] && !text[zero + 2] && (unsigned char)text[1 - zero] >= '\t' &&
            (unsigned char)text[3 - zero] >= '\t')
            return zero ? "UTF-16LE" : "UTF-16BE";
    return NULL;
}

bool text_knows_encoding(const char *encoding) {
    if (!*encoding || strpbrk(encoding, "/,"))
        return false;
    iconv_t converter = iconv_open("UTF-8", encoding);
    return (intptr_t)converter != -1 && iconv_close(converter) == 0;
}

iconv_t text_converter(const char *encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        fatal("this system's iconv cannot read %s", encoding);
    return converter;
}

size_t text_convert_piece(struct buffer *to, iconv_t converter, const char *text, size_t size) {
    enum { SPARE_BYTES = 64 };
    size_t left = size, status;
    char *in = (char *)text;
    do {
        size_t room = 3 * left + SPARE_BYTES;
        char *out = buffer_reserve(to, room);
        status = iconv(converter, text ? &in : NULL, &left, &out, &room);
        to->size = (size_t)(out - to->data);
    } while (status == (size_t)-1 && errno == E2BIG);
    return size - left;
}

size_t text_convert(struct buffer *to, const char *encoding, const char *text, size_t size) {
    iconv_t converter = text_converter(encoding);
    size_t used = text_convert_piece(to, converter, text, size);
    iconv_close(converter);
    return used;
}

void text_convert_legacy(struct buffer *to, const char *text, size_t size) {
    for (size_t done = 0; (done += text_convert(to, "CP1252", text + done, size - done)) < size; done++)
        text_convert(to, "ISO-8859-1", text + done, 1); /* Windows leaves five bytes undefined */
}

/* Insertions, deletions, replacements and swaps of neighbours, whatever the letter case. */
static size_t edits_between(const char *one, const char *other) {
    size_t rows = strnlen(one, LONGEST_COMPARED), columns = strnlen(other, LONGEST_COMPARED);
    size_t edits[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1] = {0};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (!i || !j) {
                edits[i][j] = i + j;
                continue;
            }
            size_t replaced = edits[i - 1][j - 1] +
                              (tolower((unsigned char)one[i - 1]) != tolower((unsigned char)other[j - 1]));
            size_t shifted = LESSER(edits[i - 1][j], edits[i][j - 1]) + 1;
            edits[i][j] = LESSER(replaced, shifted);
            if (i > 1 && j > 1 && one[i - 1] == other[j - 2] && one[i - 2] == other[j - 1])
                edits[i][j] = LESSER(edits[i][j], edits[i - 2][j - 2] + 1);
        }
    }
    return edits[rows][columns];
}

void text_offer(struct buffer *message, const char *word, const char *const *known, size_t count) {
    size_t least = (strlen(word) + 1) / LETTERS_PER_SLIP + 1;
    const char *nearest = NULL;
    for (size_t i = 0; i < count; i++) {
        size_t edits = edits_between(word, known[i]);
        nearest = edits < least ? known[i] : nearest;
        least = LESSER(least, edits);
    }
    if (nearest)
        buffer_print(message, "; did you mean \"%s\"? Expected", nearest);
    else
        buffer_print(message, count ? "; expected" : "; there are none");
    for (size_t i = 0; i < count; i++)
        buffer_print(message, "%s %s", !i ? "" : i + 1 < count ? "," : " or", known[i]);
}

bool text_ends_with(const char *text, const char *ending) {
    size_t length = strlen(text), tail = strlen(ending);
    return length >= tail && strcasecmp(text + length - tail, ending) == 0;
}

void text_list_free(struct text_list *list) {
    for (size_t i = 0; i < list->count; i++)
        memory_free(list->items[i]);
    memory_free(list->items);
}
