#include "read/formats/sample.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <strings.h>

/* Excel's way to name the separator, on the first line. */
static char stated_separator(const char *line) {
    return (char)(strncasecmp(line, "sep=", 4) == 0 && !is_line_end(line[4]) && is_line_end(line[5]) ? line[4]
                                                                                                     : 0);
}

void sample_split(struct sample *sample, char separator) {
    const char *at = sample->input->head.data, *end = sample->input->head_end;
    sample->separator = separator;
    sample->count = 0;
    sample->last_comment = NULL;
    if (at < end && stated_separator(at))
        at = next_line(at);
    while (at < end && sample->count < SAMPLE_ROWS) {
        if (is_comment(at)) {
            sample->last_comment = sample->count ? sample->last_comment : at;
            at = next_line(at);
            continue;
        }
        struct row *row = &sample->rows[sample->count];
        row_split(row, at, end, separator);
        sample->count += row->count > 0;
        at = row->next;
    }
}

void sample_take(struct sample *sample, const struct input *input, char preferred) {
    static const char separators[] = {'\t', ';', ',', '|', ' '};
    int64_t lines = count_lines(input->head.data, input->head_end);
    *sample =
        (struct sample){.input = input, .rows = NEW(struct row, (size_t)LESSER(lines + 1, SAMPLE_ROWS))};
    int split[LENGTH_OF(separators)] = {0}, numeric[LENGTH_OF(separators)] = {0}, most = 0;
    size_t best = 0;
    char chosen = stated_separator(input->head.data);
    for (size_t s = 0; s < LENGTH_OF(separators); s++) {
        sample_split(sample, separators[s]);
        for (const struct row *row = sample->rows; row < sample->rows + sample->count; row++) {
            int votes =
                row->misquoted ? 1 : 4; /* a separator that breaks up quoted fields is hardly the one */
            split[s] += row->count > 1 ? votes : 0;
            numeric[s] +=
                field_is_number(row_field(row, 0)) && field_is_number(row_field(row, 1)) ? votes : 0;
        }
        most = GREATER(most, split[s]);
        best = numeric[s] > numeric[best] ? s : best;
        if (!chosen && split[s] && separators[s] == preferred)
            chosen = preferred;
    }
    if (!chosen && numeric[best] && 2 * numeric[best] >= most)
        chosen = separators[best];
    for (size_t s = 0; s < LENGTH_OF(separators) && !chosen; s++)
        chosen = (char)(2 * split[s] > most ? separators[s] : 0);
    sample_split(sample, (char)(chosen ? chosen : preferred ? preferred : ' '));
}

void sample_free(struct sample *sample) {
    memory_free(sample->rows);
}

bool sample_holds_numbers(const struct sample *sample, int first, int column) {
    int numbers = 0, filled = 0;
    for (int i = first; i < sample->count; i++) {
        numbers += field_is_number(row_field(&sample->rows[i], column));
        filled += row_field(&sample->rows[i], column).length > 0;
    }
    return numbers && 2 * numbers >= filled;
}
