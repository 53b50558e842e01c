/* A file as UTF-8 text, with its beginning at hand. */
#ifndef READ_TEXT_INPUT_H
#define READ_TEXT_INPUT_H

#include "job/dataset_spec.h"
#include "read/text/unpack.h"

#include <iconv.h>

/* Text that a parser is given ends in a line end, and this many bytes after it may be read. */
enum { TEXT_PADDING = 32 };

struct input {
    const char *path;
    struct unpacker unpacker;
    const char *encoding; /* NULL for UTF-8 */
    iconv_t converter;
    const char *comments; /* the characters that start one */
    size_t mark;          /* the length of the byte-order mark */
    struct buffer undecoded;
    struct buffer head;   /* the text read so far */
    const char *head_end; /* of its whole lines */
    bool ended;
};

/* Close it even if this fails. The head has some dozens of lines that are no comments, if the file does. */
bool input_open(struct input *input, const char *path, const struct dataset_spec *spec,
                const struct table_spec *keys, struct fault *fault);
void input_close(struct input *input);

/* Appends some of the text that follows the head. At the end, it sees that the last line has a line end. */
bool input_read(struct input *input, struct buffer *to, size_t size, struct fault *fault);

/* Whether the text is the file's own bytes, so that any part of it can be read. */
static inline bool input_is_seekable(const struct input *input) {
    return input->unpacker.size >= 0 && !input->unpacker.compression && !input->encoding;
}

/* Lines end in LF, CRLF or CR. */
static inline bool is_line_end(char c) {
    return c == '\n' || c == '\r';
}

static inline bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

static inline const char *skip_blanks(const char *at) {
    while (is_blank(*at))
        at++;
    return at;
}

static inline const char *line_end(const char *at) {
    while (!is_line_end(*at))
        at++;
    return at;
}

static inline const char *next_line(const char *at) {
    at = line_end(at);
    return at + 1 + (at[0] == '\r' && at[1] == '\n');
}

static inline bool is_comment_mark(const struct input *input, char c) {
    const char *mark = input->comments;
    while (*mark && *mark != c)
        mark++;
    return *mark;
}

static inline bool is_comment(const struct input *input, const char *line) {
    return is_comment_mark(input, *skip_blanks(line));
}

/* The length of the whole lines at the start of some text. A CR at its very end may be half of a CRLF. */
size_t whole_lines(const char *text, size_t size);

/* The line ends from `start` to `end`. The byte at `end` is looked at. */
int64_t count_lines(const char *start, const char *end);

/* Whether the path ends in this extension, or in it and that of a compression. */
bool input_is_named(const struct input *input, const char *extension);

/* The line of a place in the head. */
static inline long long input_line(const struct input *input, const char *at) {
    return 1 + count_lines(input->head.data, at);
}

/* Gives text its padding. */
void pad_text(struct buffer *text);

#endif
