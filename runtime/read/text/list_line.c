#include "read/text/list_line.h"

/* From here on, the list is a line of its own. */
static void unwrap(struct list_line *line, struct field inside) {
    struct buffer text = {0};
    field_unescape(inside, &text);
    BUFFER_PUSH(&text, char, '\n');
    pad_text(&text);
    buffer_free(&line->unwrapped);
    line->unwrapped = text;
    line->at = text.data;
    line->end = text.data + text.size;
}

void list_line_open(struct list_line *line, const char *start, const struct syntax *after,
                    const struct list_syntax *list) {
    *line = (struct list_line){
        {start}, .list = list, .at = start, .end = next_line(start), .unwrapped = line->unwrapped};
    row_take_field(&line->flags, &line->at, line->end, after, &line->vertex);
    const char *first = skip_blanks(line->at), *rest = first;
    struct field whole;
    if (list->quoted && *first == '"' &&
        row_take_field(&(struct row){0}, &rest, line->end, &(struct syntax){"\n"}, &whole) && whole.quoted) {
        unwrap(line, whole);
        first = skip_blanks(line->at);
    }
    if (*first != '[' && *first != '{')
        return;
    const char *last = line_end(first) - 1;
    while (is_blank(*last))
        last--;
    line->bracketed = *last == (*first == '[' ? ']' : '}');
    if (line->bracketed)
        unwrap(line, (struct field){first + 1, (size_t)(last - first - 1)});
}

bool list_line_take(struct list_line *line, struct field *neighbor) {
    while (row_take_field(&line->flags, &line->at, line->end, &line->list->between, neighbor)) {
        if (*neighbor->at == '#' && neighbor->length == 1 && !neighbor->quoted && line->list->comments)
            return false;
        if (line->bracketed && neighbor->length > 1 && *neighbor->at == '\'' &&
            neighbor->at[neighbor->length - 1] == '\'')
            *neighbor = (struct field){neighbor->at + 1, neighbor->length - 2, true};
        if (neighbor->length)
            return true;
    }
    return false;
}

void list_line_free(struct list_line *line) {
    buffer_free(&line->unwrapped);
}
