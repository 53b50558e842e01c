#include "read/text/input.h"

#include "base/numbers.h"
#include "base/text.h"
#include "read/text/limits.h"

#include <stdio.h>
#include <strings.h>

enum { FIRST_HEAD = 1 << 16, LONGEST_HEAD = 16 << 20, HEAD_LINES = 64, LONGEST_CHARACTER = 4 };

size_t whole_lines(const char *text, size_t size) {
    size -= size && text[size - 1] == '\r';
    const char *feed = memrchr(text, '\n', size), *rest = feed ? feed + 1 : text;
    const char *carriage = memrchr(rest, '\r', size - (size_t)(rest - text));
    return (size_t)((carriage ? carriage + 1 : rest) - text);
}

int64_t count_lines(const char *start, const char *end) {
    int64_t lines = 0;
    for (; start < end; start++)
        lines += (start[0] == '\n') | ((start[0] == '\r') & (start[1] != '\n'));
    return lines;
}

void pad_text(struct buffer *text) {
    memset(buffer_reserve(text, TEXT_PADDING), 0, TEXT_PADDING);
}

static bool decode(struct input *input, struct buffer *to, bool last, struct fault *fault) {
    struct buffer *raw = &input->undecoded;
    size_t used = text_convert_piece(to, input->converter, raw->data, raw->size);
    raw->size -= used;
    memmove(raw->data, raw->data + used, raw->size);
    if (raw->size >= LONGEST_CHARACTER || (last && raw->size))
        return fault_set(fault, STATUS_BAD_INPUT,
                         "%s: expected %s text, but at byte %lld it is cut short, damaged or in another "
                         "\"encoding\"",
                         input->path, input->encoding,
                         (long long)(input->unpacker.given - (int64_t)raw->size));
    if (last)
        text_convert_piece(to, input->converter, NULL, 0);
    return true;
}

bool input_read(struct input *input, struct buffer *to, size_t size, struct fault *fault) {
    int64_t before = input->unpacker.given;
    if (!unpacker_read(&input->unpacker, input->encoding ? &input->undecoded : to, size, fault))
        return false;
    input->ended = input->unpacker.given == before;
    if (input->encoding && !decode(input, to, input->ended, fault))
        return false;
    if (input->ended && to->size && to->data[to->size - 1] != '\n')
        BUFFER_PUSH(to, char, '\n');
    return true;
}

static bool has_enough_lines(const struct input *input) {
    int lines = 0;
    for (const char *at = input->head.data; at < input->head_end && lines < HEAD_LINES; at = next_line(at))
        lines += !is_comment(input, at) && !is_line_end(*skip_blanks(at)) &&
                 !(at[0] == 'c' && (unsigned char)at[1] <= ' ');
    return (lines == HEAD_LINES && input->head.size >= FIRST_HEAD / 2) ||
           (input->head.size >= LONGEST_HEAD && input->head_end > input->head.data);
}

/* A byte-order mark says more than the job's key, which may be meant for the dataset's other files. */
static bool find_encoding(struct input *input, const char *stated, struct fault *fault) {
    struct buffer *head = &input->head;
    for (size_t before = SIZE_MAX; head->size < LONGEST_CHARACTER && head->size != before;) {
        before = head->size;
        if (!unpacker_read(&input->unpacker, head, FIRST_HEAD, fault))
            return false;
    }
    input->encoding = text_wide_encoding(head->data, head->size, &input->mark);
    if (stated && !input->encoding && !input->mark && strcasecmp(stated, "UTF-8") != 0 &&
        strcasecmp(stated, "UTF8") != 0)
        input->encoding = stated;
    head->size -= input->mark;
    memmove(head->data, head->data + input->mark, head->size);
    if (!input->encoding)
        return true;
    input->converter = text_converter(input->encoding);
    SWAP(*head, input->undecoded);
    return decode(input, head, false, fault);
}

bool input_open(struct input *input, const char *path, const struct dataset_spec *spec,
                const struct table_spec *keys, struct fault *fault) {
    *input = (struct input){.path = path, .comments = keys->comments ? keys->comments : "#%"};
    if (!unpacker_open(&input->unpacker, path, dataset_source(spec, path), fault) ||
        !find_encoding(input, keys->encoding, fault))
        return false;
    for (struct buffer *head = &input->head;;) {
        pad_text(head);
        input->head_end = head->data + whole_lines(head->data, head->size);
        if (input->ended || has_enough_lines(input))
            return true;
        if (head->size > LONGEST_LINE)
            return fault_set(fault, STATUS_BAD_INPUT, "%s:1: the line is longer than the limit of %d MiB",
                             path, LONGEST_LINE >> 20);
        for (size_t wanted = LESSER(2 * head->size, LONGEST_LINE) + FIRST_HEAD;
             head->size < wanted && !input->ended;)
            if (!input_read(input, head, wanted - head->size, fault))
                return false;
    }
}

bool input_is_named(const struct input *input, const char *extension) {
    static const char *const endings[] = {"", ".gz", ".bz2", ".xz", ".zst", ".zip"};
    bool named = false;
    for (size_t i = 0; i < LENGTH_OF(endings); i++) {
        char whole[32];
        snprintf(whole, sizeof whole, "%s%s", extension, endings[i]);
        named |= text_ends_with(input->path, whole);
    }
    return named;
}

void input_close(struct input *input) {
    unpacker_close(&input->unpacker);
    if (input->encoding)
        iconv_close(input->converter);
    buffer_free(&input->undecoded);
    buffer_free(&input->head);
}
