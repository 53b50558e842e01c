/* What one thread has parsed, and what it found wrong. */
#ifndef READ_TEXT_SINK_H
#define READ_TEXT_SINK_H

#include "base/cpu.h"
#include "dataset/dataset.h"
#include "read/text/name_table.h"

/* Whole lines of one file. Without a `start`, it is one row of a file that is no text, and `offset` counts
 * rows. */
struct block {
    const char *start, *end;
    int64_t offset;     /* of `start` in the text */
    int64_t first_line; /* from 1; 0 where it is not known */
    int64_t first_row;  /* if asked for: the lines of the body before it that are no comments */
};

/* The flaws come first, and then the warnings. */
enum {
    NOTE_LEGACY_TEXT = FLAW_KINDS,
    NOTE_PLACEHOLDER,
    NOTE_COMMENT_MARK,
    NOTE_WIDE_ROW,
    NOTE_ODD_ID,
    NOTE_NULL_END,
    NOTE_ERROR,
    NOTE_KINDS
};

/* An error may only show that the first rows were misleading, so that the dataset must be read again in
 * another way. */
enum reread { REREAD_IN_ORDER = 1, REREAD_AS_NAMES = 2, REREAD_AS_DIRECTED = 4 };

/* The order of its fault is an offset in the text. */
struct note {
    struct fault fault;
    int64_t line;
    unsigned reread; /* the way of reading that could spare this error, or 0 */
};

/* Sums over a file, for holding it to its header. */
struct tally {
    int64_t rows, entries;
    int64_t balance; /* of hashes: 0 if each entry has its mirror image */
    int64_t echoes;  /* the rows that have a watched name */
};

/* What one thread has seen of a column. */
struct column_seen {
    unsigned kinds;          /* a bit for each; once there is a real, its integers are stored as reals too */
    struct name_table texts; /* a cell of text is one plus its number here */
};

/* The wanted cells of one table. */
struct cell_sink {
    struct buffer words;   /* as in struct cell_rows */
    struct buffer columns; /* struct column_seen, once it has a row */
};

struct sink {
    struct edge_list edges;
    struct buffer vertices; /* struct listed_vertex */
    struct name_table names;
    struct cell_sink cells[TABLE_KINDS];
    bool valued;
    const struct block *block;
    struct tally tally;
    struct note notes[NOTE_KINDS];
    struct thread_gap gap;
};

/* Keeps the earliest note of each kind. `at` lies in the block. */
void sink_note(struct sink *sink, int kind, const char *at, const char *format, ...)
    __attribute__((format(printf, 4, 5), cold));

/* An expression that is false. */
#define sink_fail(sink, at, ...) fault_false((sink_note(sink, NOTE_ERROR, at, __VA_ARGS__), 0))

/* Call it before the sink_fail that it belongs to. */
static inline void sink_ask_reread(struct sink *sink, enum reread way) {
    if (!sink->notes[NOTE_ERROR].fault.status)
        sink->notes[NOTE_ERROR].reread = way;
}

static inline void sink_add_edge(struct sink *sink, const char *at, int64_t source, int64_t target,
                                 double weight) {
    if (weight < 0 && !sink->notes[FLAW_NEGATIVE].fault.status)
        sink_note(sink, FLAW_NEGATIVE, at, "the weight %g is negative", weight);
    edge_list_add(&sink->edges, source, target, weight);
}

void sink_add_vertex(struct sink *sink, int64_t id, double value);
void sink_free(struct sink *sink);

#endif
