#include "output/edge_text.h"

#include "base/digits.h"

#include <inttypes.h>

enum { WRITTEN_AT_ONCE = 1 << 20 };

static void put_line(struct buffer *text, const int64_t *numbers, size_t count) {
    char *at = buffer_reserve(text, count * DIGITS_ROOM);
    for (size_t i = 0; i < count; i++) {
        at = digits_of_integer(at, numbers[i]);
        *at++ = i + 1 < count ? '\t' : '\n';
    }
    text->size = (size_t)(at - text->data);
}

static void put_unit(const struct generator *generator, int64_t unit, struct buffer *text) {
    struct edge_list edges = {0};
    generator_run(generator, unit, true, &edges);
    for (const struct edge_chunk *chunk = edges.chunks;
         chunk != NULL && chunk < edges.chunks + edges.chunk_count; chunk++)
        for (size_t edge = 0; edge < chunk->count; edge++)
            put_line(text,
                     (int64_t[]){edge_chunk_end(chunk, 2 * edge), edge_chunk_end(chunk, 2 * edge + 1),
                                 (int64_t)edge_chunk_weight(chunk, edge)},
                     generator->spec.weights ? 3 : 2);
    edge_list_free(&edges);
}

void edge_text_write(const struct generator *generator, struct staged *file, struct console *console) {
    struct buffer title = {0};
    buffer_print(&title, "# %s graph: %s, seed %" PRId64 "\n",
                 generator->directed ? "Directed" : "Undirected", generator_names[generator->spec.kind],
                 generator->spec.seed);
    staged_write(file, title.data, title.size);
    buffer_free(&title);
#pragma omp parallel
    {
        struct buffer text = {0};
#pragma omp for ordered schedule(dynamic)
        for (int64_t unit = 0; unit < generator->units; unit++) {
            text.size = 0;
            if (!__atomic_load_n(&file->error, __ATOMIC_RELAXED))
                put_unit(generator, unit, &text);
#pragma omp ordered
            {
                staged_write(file, text.data, text.size);
                console_progress(console, "generating: %" PRId64 "%%", 100 * unit / generator->units);
            }
        }
        buffer_free(&text);
    }
}

void edge_text_write_vertices(const struct generator *generator, struct staged *file) {
    struct buffer text = {0};
    for (int64_t id = 0; file->path && !file->error && id < generator->vertices; id++) {
        put_line(&text, (int64_t[]){id, generator->valued ? (int64_t)generator_value(generator, id) : 0},
                 generator->valued ? 2 : 1);
        if (text.size >= WRITTEN_AT_ONCE || id + 1 == generator->vertices) {
            staged_write(file, text.data, text.size);
            text.size = 0;
        }
    }
    buffer_free(&text);
}
