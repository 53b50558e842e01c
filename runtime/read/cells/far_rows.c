#include "read/cells/far_rows.h"

#include "base/numbers.h"
#include "read/text/limits.h"

enum { BLOCK_BYTES = 1 << 18 };

static int tested_field(const struct far_search *search) {
    return BUFFER_ITEMS(&search->picks->tests, struct test)->field;
}

/* A part file may have a header of its own. */
static bool has_other_order(const struct far_search *search, const struct row *row) {
    bool other = false;
    for (int column = 0; search->heading.length && column < row_width(row); column++)
        other |= column != tested_field(search) && fields_equal(row->fields[column], search->heading);
    return other;
}

/* Returns where it has stopped, or NULL if the file is of no use. */
static const char *search_block(struct far_rows *found, const struct far_search *search,
                                const struct input *input, const char *at, bool *at_top) {
    const char *end = found->text.data + whole_lines(found->text.data, found->text.size);
    for (struct row row; at < end && BUFFER_COUNT(&found->rows, struct row) < search->most; at = row.next) {
        if (is_comment(input, at)) {
            row.next = next_line(at);
            continue;
        }
        row.fields = buffer_reserve(&found->fields, MOST_COLUMNS_READ * sizeof *row.fields);
        row_split(&row, at, end, search->syntax);
        if (row.unclosed)
            return at;
        if (*at_top && has_other_order(search, &row))
            return NULL;
        *at_top &= !row.count;
        if (picks_test(search->picks, &row, NULL) == ROW_FAILS ||
            fields_equal(row_field(&row, tested_field(search)), search->heading))
            continue;
        found->fields.size += (size_t)row_width(&row) * sizeof *row.fields;
        BUFFER_PUSH(&found->rows, struct row, row);
    }
    return at;
}

bool far_rows_seek(struct far_rows *found, const struct far_search *search, const char *path, size_t start) {
    struct input input;
    struct buffer *text = &found->text;
    bool at_top = !start,
         going = input_open(&input, path, search->spec, search->picks->keys, &(struct fault){0}) &&
                 start <= input.head.size;
    text->size = 0;
    if (going)
        buffer_append(text, input.head.data + start, input.head.size - start);
    while (going) {
        pad_text(text);
        const char *rest = search_block(found, search, &input, text->data, &at_top);
        if (!rest || found->rows.size || input.ended)
            break;
        text->size -= (size_t)(rest - text->data);
        memmove(text->data, rest, text->size);
        going = text->size < LONGEST_LINE &&
                input_read(&input, text, GREATER(text->size, BLOCK_BYTES), &(struct fault){0});
    }
    input_close(&input);
    struct row *rows = BUFFER_ITEMS(&found->rows, struct row);
    size_t count = BUFFER_COUNT(&found->rows, struct row);
    rows_link(rows, count, BUFFER_ITEMS(&found->fields, struct field));
    for (size_t i = 0; i < count; i++)
        rows[i].start = rows[i].next = NULL;
    return count;
}

void far_rows_free(struct far_rows *found) {
    buffer_free(&found->rows);
    buffer_free(&found->fields);
    buffer_free(&found->text);
}
