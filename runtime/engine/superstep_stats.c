#include "engine/superstep_stats.h"

#include "base/clock.h"
#include "base/memory.h"

enum { MOST_ROWS = 10000 };

static void add_to(struct step_record *row, struct step_record more) {
    row->merged += more.merged;
    row->active += more.active;
    row->messages += more.messages;
    row->bytes += more.bytes;
    row->mode = GREATER(row->mode, more.mode);
    row->seconds += more.seconds;
}

void superstep_stats_begin(struct superstep_stats *stats, int64_t superstep, int64_t active) {
    struct step_record *rows = BUFFER_ITEMS(&stats->rows, struct step_record);
    struct step_record row = {.superstep = superstep, .merged = 1, .active = active};
    size_t count = BUFFER_COUNT(&stats->rows, struct step_record);
    if (count && rows[count - 1].merged <= stats->stride) {
        add_to(&rows[count - 1], row);
        return;
    }
    if (count == MOST_ROWS) {
        for (size_t i = 0; i < count / 2; i++) {
            rows[i] = rows[2 * i];
            add_to(&rows[i], rows[2 * i + 1]);
        }
        stats->rows.size /= 2;
        stats->stride = 2 * stats->stride + 1;
    }
    BUFFER_PUSH(&stats->rows, struct step_record, row);
}

void superstep_stats_add(struct superstep_stats *stats, const struct traffic *traffic, enum step_mode mode) {
    size_t count = BUFFER_COUNT(&stats->rows, struct step_record);
    if (!count)
        return;
    double now = clock_now();
    add_to(&BUFFER_ITEMS(&stats->rows, struct step_record)[count - 1],
           (struct step_record){.messages = traffic->messages - stats->counted.messages,
                                .bytes = traffic->bytes - stats->counted.bytes,
                                .mode = mode,
                                .seconds = now - stats->counted_until});
    stats->counted = *traffic;
    stats->counted_until = now;
}

void superstep_stats_report(struct superstep_stats *stats, struct outcome *outcome,
                            const struct ranks *ranks) {
    size_t count = outcome->step_count = BUFFER_COUNT(&stats->rows, struct step_record);
    struct step_record *rows = outcome->steps = BUFFER_ITEMS(&stats->rows, struct step_record);
    stats->rows = (struct buffer){0};
    int64_t *messages = NEW(int64_t, 3 * count), *bytes = messages + count, *modes = bytes + count;
    for (size_t i = 0; i < count; i++) {
        messages[i] = rows[i].messages;
        bytes[i] = rows[i].bytes;
        modes[i] = rows[i].mode;
    }
    ranks_reduce_array(ranks, REDUCE_SUM, messages, 2 * count);
    ranks_reduce_array(ranks, REDUCE_MAX, modes, count);
    for (size_t i = 0; i < count; i++) {
        rows[i].messages = messages[i];
        rows[i].bytes = bytes[i];
        rows[i].mode = (enum step_mode)modes[i];
    }
    memory_free(messages);
}

void superstep_stats_free(struct superstep_stats *stats) {
    buffer_free(&stats->rows);
}
