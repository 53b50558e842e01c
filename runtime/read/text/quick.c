#include "read/text/quick.h"

/* Returns the next line, or NULL. */
ALWAYS_INLINE const char *quick_line(const struct quick_form *form, const char *at, uint64_t *ends,
                                     double *weight, bool has_weight) {
    if (form->prefix && (at[0] != form->prefix || at[1] != ' '))
        return NULL;
    at = quick_id(form->prefix ? at + 2 : at, &ends[0]);
    if (!at || (*at != form->separator && *at != form->also) || !(at = quick_id(at + 1, &ends[1])))
        return NULL;
    if (has_weight &&
        ((*at != form->separator && *at != form->also) || !(at = quick_weight(at + 1, form->points, weight))))
        return NULL;
    if (*at != '\n' && (*at != '\r' || *++at != '\n'))
        return NULL;
    return GREATER(ends[0] - form->least, ends[1] - form->least) <= form->greatest - form->least ? at + 1
                                                                                                 : NULL;
}

/* The chunk's count is kept apart, so that the loop stores nothing but the ends. */
ALWAYS_INLINE const char *quick_lines(const struct quick_form form, const char *at, const char *end,
                                      struct sink *sink, bool has_weight) {
    uint64_t ends[2] = {0};
    double weight = 1;
    for (const char *next; at < end && (next = quick_line(&form, at, ends, &weight, has_weight));) {
        struct edge_chunk *chunk =
            edge_list_open(&sink->edges, (ends[0] | ends[1]) > UINT32_MAX, form.keeps_weight);
        const struct edge_chunk room = *chunk;
        size_t count = room.count;
        do {
            if (room.narrow) {
                room.narrow[2 * count] = (uint32_t)ends[0];
                room.narrow[2 * count + 1] = (uint32_t)ends[1];
            } else {
                room.wide[2 * count] = (int64_t)ends[0];
                room.wide[2 * count + 1] = (int64_t)ends[1];
            }
            if (room.weights)
                room.weights[count] = form.keeps_weight ? weight : 1;
            at = next;
        } while (++count < room.capacity && at < end &&
                 (next = quick_line(&form, at, ends, &weight, has_weight)) &&
                 (room.wide || (ends[0] | ends[1]) <= UINT32_MAX));
        sink->tally.rows += (int64_t)(count - room.count);
        chunk->count = count;
    }
    return at;
}

/* Static, since the compiler would export its versions. */
FOR_EACH_CPU static const char *read_lines(const struct quick_form *form, const char *at, const char *end,
                                           struct sink *sink) {
    return form->has_weight ? quick_lines(*form, at, end, sink, true)
                            : quick_lines(*form, at, end, sink, false);
}

const char *quick_edges(const struct quick_form *form, const char *at, const char *end, struct sink *sink) {
    return read_lines(form, at, end, sink);
}
