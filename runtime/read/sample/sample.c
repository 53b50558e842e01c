#include "read/sample/sample.h"

#include "base/numbers.h"
#include "read/text/numerals.h"

#include <strings.h>

char sample_stated_separator(const struct input *input) {
    const char *line = input->head.data;
    bool stated = strncasecmp(line, "sep=", 4) == 0 && !is_line_end(line[4]) && is_line_end(line[5]);
    return (char)(stated ? line[4] : 0);
}

void sample_split(struct sample *sample, const struct syntax *syntax, int most) {
    const struct input *input = sample->input;
    const char *at = input->head.data, *end = input->head_end;
    sample->syntax = *syntax;
    sample->count = 0;
    sample->row_room.size = sample->field_room.size = 0;
    sample->last_comment = NULL;
    if (at < end && sample_stated_separator(input))
        at = next_line(at);
    for (struct row row; at < end && sample->count < most; at = row.next) {
        if (is_comment(input, at)) {
            sample->last_comment = sample->count ? sample->last_comment : at;
            row.next = next_line(at);
            continue;
        }
        row.fields = buffer_reserve(&sample->field_room, MOST_COLUMNS_READ * sizeof *row.fields);
        row_split(&row, at, end, syntax);
        if (row.unclosed && !input->ended && sample->count >= FEW_ROWS)
            break; /* the rest of it may lie past the head */
        if (!row.count)
            continue;
        sample->field_room.size += (size_t)row_width(&row) * sizeof *row.fields;
        BUFFER_PUSH(&sample->row_room, struct row, row);
        sample->count++;
    }
    sample->whole = at >= end && input->ended;
    sample->rows = BUFFER_ITEMS(&sample->row_room, struct row);
    rows_link(sample->rows, (size_t)sample->count, BUFFER_ITEMS(&sample->field_room, struct field));
}

void sample_free(struct sample *sample) {
    buffer_free(&sample->row_room);
    buffer_free(&sample->field_room);
    glance_close(sample->glance);
}

bool sample_holds_numbers(const struct sample *sample, int first, int column) {
    int numbers = 0, filled = 0;
    for (int i = first; i < LESSER(sample->count, FEW_ROWS); i++) {
        numbers += field_is_number(sample_field(sample, i, column));
        filled += sample_field(sample, i, column).length > 0;
    }
    return numbers && 2 * numbers >= filled;
}

bool sample_is_empty(const struct sample *sample, int first, int column) {
    while (first < sample->count && !sample_field(sample, first, column).length)
        first++;
    return first >= sample->count;
}

int sample_empty_lead(const struct sample *sample, int first) {
    for (int column = 0; first < sample->count && column < MOST_COLUMNS_READ; column++)
        if (!sample_is_empty(sample, first, column))
            return column;
    return 0;
}
