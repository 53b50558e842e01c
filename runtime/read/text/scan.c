#include "read/text/scan.h"

#include "base/cpu.h"
#include "base/files.h"
#include "base/numbers.h"
#include "read/text/limits.h"

#include <errno.h>
#include <inttypes.h>
#include <omp.h>

enum { LOOK_AHEAD = 512, COUNTING_BYTES = 1 << 20 };

struct scanner {
    struct input *input;
    const struct parser *parser;
    const struct scan *scan;
    bool failed; /* no further block is begun */
    struct fault trouble;

    /* For a stream. */
    struct buffer carry;
    struct block next;
    int64_t blocks;
};

static void parse_block(struct scanner *s, const struct block *block, struct sink *sink) {
    sink->block = block;
    s->parser->parse(s->parser->context, block, sink);
    if (sink->notes[NOTE_ERROR].fault.status)
        SHARED_STORE(&s->failed, true);
    if (sink == s->scan->sinks)
        console_progress(s->scan->console, "reading %s: %" PRId64 " MiB", s->input->path,
                         block->offset >> 20);
}

static void refuse_long_line(struct scanner *s, const struct block *block, struct sink *sink) {
    sink->block = block;
    sink_fail(sink, block->start + whole_lines(block->start, (size_t)(block->end - block->start)),
              "the line is longer than the limit of %d MiB", LONGEST_LINE >> 20);
    SHARED_STORE(&s->failed, true);
}

/* ---- A plain file: a line belongs to the block that its first byte lies in ---- */

/* The first start of a line at or after `from`, which is not 0; or 0 if the text so far does not show one. */
static size_t find_line_start(const struct buffer *text, size_t from) {
    for (size_t at = from - 1; at < text->size; at++)
        if (text->data[at] == '\n' ||
            (text->data[at] == '\r' && at + 1 < text->size && text->data[at + 1] != '\n'))
            return at + 1;
    return 0;
}

/* The text starts at `origin`. Returns false at the end of the file. */
static bool read_on(struct scanner *s, struct buffer *text, int64_t origin, size_t size) {
    off_t offset = (off_t)(s->input->mark + text->size) + origin;
    ssize_t got =
        read_fully(s->input->unpacker.descriptor, buffer_reserve(text, size + TEXT_PADDING), size, offset);
    if (got < 0 || ((size_t)got < size && offset + got != s->input->unpacker.size)) {
#pragma omp critical(scan_trouble)
        fault_record(&s->trouble, STATUS_BAD_INPUT, "%s: cannot read: %s", s->input->path,
                     got < 0 ? strerror(errno) : "it changed while it was read");
        SHARED_STORE(&s->failed, true);
    }
    text->size += (size_t)GREATER(got, 0);
    if ((size_t)got == size)
        return true;
    if (!text->size || text->data[text->size - 1] != '\n')
        BUFFER_PUSH(text, char, '\n');
    return false;
}

static void scan_range(struct scanner *s, int64_t low, int64_t high, bool first, struct buffer *text,
                       struct sink *sink) {
    int64_t origin = low - !first;
    size_t length = (size_t)(high - origin), end;
    text->size = 0;
    bool more = read_on(s, text, origin, length + LOOK_AHEAD);
    size_t start = first ? 0 : find_line_start(text, 1);
    if (!first && (!start || start >= length))
        return;
    while (!(end = find_line_start(text, length)) && more && text->size < length + LONGEST_LINE)
        more = read_on(s, text, origin, LESSER(text->size, LONGEST_LINE / 8));
    pad_text(text);
    struct block block = {text->data + start, text->data + (end ? end : text->size), origin + (int64_t)start,
                          0, 0};
    if (end)
        parse_block(s, &block, sink);
    else
        refuse_long_line(s, &block, sink);
}

static void scan_ranges(struct scanner *s) {
    const struct scan *scan = s->scan;
    int64_t body = s->parser->body - s->input->head.data,
            size = s->input->unpacker.size - (int64_t)s->input->mark;
    int64_t step = (int64_t)scan->block_bytes;
    uint64_t blocks = (uint64_t)((GREATER(size - body, 0) + step - 1) / step);
    uint64_t next = share_start(blocks, (uint64_t)scan->share, (uint64_t)scan->shares),
             last = share_start(blocks, (uint64_t)scan->share + 1, (uint64_t)scan->shares);
#pragma omp parallel if (last - next > 1)
    {
        struct buffer text = {0};
        for (uint64_t block; !SHARED_LOAD(&s->failed) && (block = SHARED_ADD(&next, 1)) < last;) {
            int64_t low = body + (int64_t)block * step;
            scan_range(s, low, LESSER(low + step, size), block == 0, &text,
                       &scan->sinks[omp_get_thread_num()]);
        }
        buffer_free(&text);
    }
}

static int64_t line_at(const struct input *input, int64_t offset) {
    struct buffer text = {0};
    char *bytes = buffer_reserve(&text, COUNTING_BYTES + 1);
    int64_t line = 1;
    for (int64_t at = 0; at < offset; at += COUNTING_BYTES) {
        size_t size = (size_t)LESSER(COUNTING_BYTES, offset - at);
        if (read_fully(input->unpacker.descriptor, bytes, size + 1, at + (off_t)input->mark) > (ssize_t)size)
            line += count_lines(bytes, bytes + size);
    }
    buffer_free(&text);
    return line;
}

/* ---- A stream: the threads take turns to read ---- */

static int64_t count_rows(const struct block *block) {
    int64_t rows = 0;
    for (const char *at = block->start; at < block->end; at = next_line(at))
        rows += *at != '%';
    return rows;
}

/* Leaves whole rows in `text`, and the rest in the carry. */
static bool read_rows(struct scanner *s, struct buffer *text, struct sink *sink) {
    SWAP(*text, s->carry);
    size_t length = 0;
    for (size_t wanted = s->scan->block_bytes; !length;
         wanted = text->size + LESSER(text->size, LONGEST_LINE / 8)) {
        while (text->size < wanted && !s->input->ended)
            if (!input_read(s->input, text, wanted - text->size, &s->trouble))
                return false;
        pad_text(text);
        length = whole_lines(text->data, text->size);
        if (s->input->ended)
            break;
        if (s->parser->whole_rows)
            length = s->parser->whole_rows(s->parser->context, text->data, text->data + length);
        if (!length && text->size > LONGEST_LINE) {
            s->next.start = s->next.end = text->data;
            refuse_long_line(s, &s->next, sink);
            return false;
        }
    }
    s->carry.size = 0;
    buffer_append(&s->carry, text->data + length, text->size - length);
    text->size = length;
    return length;
}

/* Gives the next block of this share. */
static bool take_block(struct scanner *s, struct buffer *text, struct block *block, struct sink *sink) {
    do {
        if (SHARED_LOAD(&s->failed) || s->trouble.status || !read_rows(s, text, sink))
            return false;
        *block = s->next;
        block->start = text->data;
        block->end = text->data + text->size;
        s->next.offset += (int64_t)text->size;
        s->next.first_line += count_lines(block->start, block->end);
        s->next.first_row += s->parser->numbers_rows ? count_rows(block) : 0;
    } while (s->blocks++ % s->scan->shares != s->scan->share);
    return true;
}

static void scan_stream(struct scanner *s) {
    const struct buffer *head = &s->input->head;
    s->next = (struct block){.offset = s->parser->body - head->data,
                             .first_line = 1 + count_lines(head->data, s->parser->body)};
    buffer_append(&s->carry, s->parser->body, head->size - (size_t)s->next.offset);

#pragma omp parallel if (!s->input->ended)
    {
        struct sink *sink = &s->scan->sinks[omp_get_thread_num()];
        struct buffer text = {0};
        for (bool taken = true; taken;) {
            struct block block;
#pragma omp critical(scan_stream)
            taken = take_block(s, &text, &block, sink);
            if (taken)
                parse_block(s, &block, sink);
        }
        buffer_free(&text);
    }
    buffer_free(&s->carry);
}

struct note scan_take_note(const struct scan *scan, int kind) {
    struct note first = {0};
    for (int thread = 0; thread < omp_get_max_threads(); thread++) {
        struct note *note = &scan->sinks[thread].notes[kind];
        if (note->fault.status && (!first.fault.status || note->fault.order < first.fault.order))
            first = *note;
        note->fault.status = STATUS_DONE;
    }
    return first;
}

static void pass_on_notes(const struct scanner *s, int kind) {
    struct note first = scan_take_note(s->scan, kind);
    struct fault *fault = &s->scan->faults[kind];
    if (!first.fault.status || fault->status)
        return;
    fault_record(fault, STATUS_BAD_INPUT, "%s:%" PRId64 ": %s", s->input->path,
                 first.line ? first.line : line_at(s->input, first.fault.order), first.fault.text);
    fault->order = s->scan->order + first.fault.order;
    *s->scan->reread |= first.reread;
}

struct tally scan_input(struct input *input, const struct parser *parser, const struct scan *scan) {
    struct scanner s = {.input = input, .parser = parser, .scan = scan};
    if (input_is_seekable(input) && !parser->in_order)
        scan_ranges(&s);
    else
        scan_stream(&s);
    s.trouble.order = scan->order;
    fault_merge(&scan->faults[NOTE_ERROR], &s.trouble);
    for (int kind = 0; kind < NOTE_KINDS; kind++)
        pass_on_notes(&s, kind);
    struct tally sum = {0};
    for (struct sink *sink = scan->sinks; sink < scan->sinks + omp_get_max_threads(); sink++) {
        sum = (struct tally){sum.rows + sink->tally.rows, sum.entries + sink->tally.entries,
                             (int64_t)((uint64_t)sum.balance + (uint64_t)sink->tally.balance),
                             sum.echoes + sink->tally.echoes};
        sink->tally = (struct tally){0};
    }
    return sum;
}
