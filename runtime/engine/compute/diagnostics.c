#include "engine/compute/diagnostics.h"

#include "base/cpu.h"
#include "base/memory.h"

#include <inttypes.h>

/* Stands in a text for the name of the vertex that it is about. For a fault, that vertex is its order. */
#define VERTEX_MARK "\x01"

struct thread_diagnostics {
    struct buffer log_lines; /* each is an id, and then a text with its NUL */
    struct fault fault;
    struct thread_gap gap;
};

struct diagnostics {
    const char *program;
    const struct names *names;
    const struct console *console;
    int thread_count;
    struct thread_diagnostics *threads;
};

struct diagnostics *diagnostics_new(const char *program, const struct names *names,
                                    const struct console *console, int threads) {
    struct diagnostics *diagnostics = NEW(struct diagnostics, 1);
    *diagnostics = (struct diagnostics){program, names, console, threads,
                                        NEW_ZEROED(struct thread_diagnostics, (size_t)threads)};
    return diagnostics;
}

void diagnostics_free(struct diagnostics *diagnostics) {
    for (int thread = 0; thread < diagnostics->thread_count; thread++)
        buffer_free(&diagnostics->threads[thread].log_lines);
    memory_free(diagnostics->threads);
    memory_free(diagnostics);
}

static void print_line(const char *text) {
    char *line = memory_format("%s\n", text);
    flockfile(stderr);
    console_put_text(stderr, line);
    funlockfile(stderr);
    memory_free(line);
}

/* For memory_free. */
static char *with_name(const char *text, const char *name, size_t length) {
    const char *mark = strstr(text, VERTEX_MARK);
    return mark ? memory_format("%.*s%.*s%s", (int)(mark - text), text, (int)length, name, mark + 1)
                : memory_format("%s", text);
}

static void print_named_line(const char *text, const char *name, size_t length) {
    char *line = with_name(text, name, length);
    print_line(line);
    memory_free(line);
}

static int64_t order_of(struct speaker speaker) {
    return speaker.vertex ? *speaker.vertex : INT64_MIN;
}

static struct fault compose(const struct diagnostics *diagnostics, struct speaker speaker, enum status status,
                            const char *words) {
    char place[64] = "";
    if (speaker.superstep >= 0)
        snprintf(place, sizeof place, "superstep %" PRId64 "%s: ", speaker.superstep,
                 speaker.vertex ? ", vertex " VERTEX_MARK : "");
    struct fault said = {.order = order_of(speaker)};
    fault_record(&said, status, "%.200s: %s%s", diagnostics->program, place, words);
    return said;
}

void diagnostics_log(struct diagnostics *diagnostics, struct speaker speaker, const char *words) {
    struct fault said = compose(diagnostics, speaker, STATUS_DONE, words);
    if (!speaker.vertex) {
        if (diagnostics->console->speaks)
            print_line(said.text);
    } else if (diagnostics->names) {
        struct buffer *lines = &diagnostics->threads[speaker.thread].log_lines;
        buffer_append(lines, speaker.vertex, sizeof *speaker.vertex);
        buffer_append(lines, said.text, strlen(said.text) + 1);
    } else {
        char digits[32];
        print_named_line(said.text, digits,
                         (size_t)snprintf(digits, sizeof digits, "%" PRId64, *speaker.vertex));
    }
}

void diagnostics_fail(struct diagnostics *diagnostics, struct speaker speaker, enum status status,
                      const char *words) {
    struct fault said = compose(diagnostics, speaker, status, words);
    fault_merge(&diagnostics->threads[speaker.thread].fault, &said);
}

bool diagnostics_would_hear(const struct diagnostics *diagnostics, struct speaker speaker) {
    const struct fault *fault = &diagnostics->threads[speaker.thread].fault;
    return !fault->status || order_of(speaker) < fault->order;
}

void diagnostics_no_such_vertex(struct diagnostics *diagnostics, int64_t superstep, const char *verb,
                                bsp_id id) {
    struct fault fault = {.order = id};
    fault_record(&fault, STATUS_FAILED, "%s: superstep %" PRId64 " %s %s, which is no vertex",
                 diagnostics->program, superstep, verb,
                 diagnostics->names ? "\"" VERTEX_MARK "\"" : "the id " VERTEX_MARK);
    fault_merge(&diagnostics->threads->fault, &fault);
}

bool diagnostics_have_fault(const struct diagnostics *diagnostics) {
    bool any = false;
    for (int thread = 0; thread < diagnostics->thread_count; thread++)
        any |= diagnostics->threads[thread].fault.status != STATUS_DONE;
    return any;
}

bool diagnostics_have_log_lines(const struct diagnostics *diagnostics) {
    bool any = false;
    for (int thread = 0; thread < diagnostics->thread_count; thread++)
        any |= diagnostics->threads[thread].log_lines.size != 0;
    return any;
}

void diagnostics_print_log(struct diagnostics *diagnostics, const struct ranks *ranks) {
    struct buffer ids = {0}, texts = {0};
    for (int thread = 0; thread < diagnostics->thread_count; thread++) {
        struct buffer *lines = &diagnostics->threads[thread].log_lines;
        for (size_t at = 0; at < lines->size;) {
            const char *text = lines->data + at + sizeof(bsp_id);
            buffer_append(&ids, lines->data + at, sizeof(bsp_id));
            BUFFER_PUSH(&texts, const char *, text);
            at += sizeof(bsp_id) + strlen(text) + 1;
        }
        lines->size = 0;
    }
    struct texts names;
    names_of(diagnostics->names, ranks, BUFFER_ITEMS(&ids, bsp_id), BUFFER_COUNT(&ids, bsp_id), &names);
    for (size_t i = 0; i < BUFFER_COUNT(&texts, const char *); i++)
        print_named_line(BUFFER_ITEMS(&texts, const char *)[i], names.bytes + names.offsets[i],
                         names.offsets[i + 1] - names.offsets[i]);
    texts_free(&names);
    buffer_free(&ids);
    buffer_free(&texts);
}

void diagnostics_get_fault(const struct diagnostics *diagnostics, struct fault *fault) {
    for (int thread = 0; thread < diagnostics->thread_count; thread++)
        fault_merge(fault, &diagnostics->threads[thread].fault);
}

bool diagnostics_agree(const struct diagnostics *diagnostics, const struct ranks *ranks,
                       struct fault *fault) {
    diagnostics_get_fault(diagnostics, fault);
    if (ranks_agree(ranks, fault))
        return true;
    struct texts name;
    names_of(diagnostics->names, ranks, &fault->order, 1, &name);
    char *text = with_name(fault->text, name.bytes, name.offsets[1]);
    snprintf(fault->text, sizeof fault->text, "%s", text);
    memory_free(text);
    texts_free(&name);
    return false;
}
