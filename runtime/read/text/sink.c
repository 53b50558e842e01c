#include "read/text/sink.h"

#include "read/text/input.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

/* A thread takes its blocks in order, so its first note is its earliest. */
void sink_note(struct sink *sink, int kind, const char *at, const char *format, ...) {
    struct note *note = &sink->notes[kind];
    if (note->fault.status)
        return;
    const struct block *block = sink->block;
    note->fault.status = STATUS_BAD_INPUT;
    note->fault.order = block->offset + (block->start ? at - block->start : 0);
    note->line = block->first_line ? block->first_line + count_lines(block->start, at) : 0;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note->fault.text, sizeof note->fault.text, format, arguments);
    va_end(arguments);
}

void sink_add_vertex(struct sink *sink, int64_t id, double value) {
    BUFFER_PUSH(&sink->vertices, struct listed_vertex, (struct listed_vertex){id, value});
    sink->valued |= !isnan(value);
}

void sink_free(struct sink *sink) {
    edge_list_free(&sink->edges);
    buffer_free(&sink->vertices);
    name_table_free(&sink->names);
    for (struct cell_sink *cells = sink->cells; cells < sink->cells + TABLE_KINDS; cells++) {
        for (size_t i = 0; i < BUFFER_COUNT(&cells->columns, struct column_seen); i++)
            name_table_free(&BUFFER_ITEMS(&cells->columns, struct column_seen)[i].texts);
        buffer_free(&cells->words);
        buffer_free(&cells->columns);
    }
}
