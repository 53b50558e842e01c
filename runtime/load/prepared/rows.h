/* Some runs of the open shard's rows. What is read is safe to use only while the file is thought whole, but
 * always to free. Private to this folder. */
#ifndef LOAD_PREPARED_ROWS_H
#define LOAD_PREPARED_ROWS_H

#include "load/prepared/file.h"

struct run {
    slot_t first, last;
};

/* The runs rise, and do not overlap. */
struct rows_wanted {
    const struct run *runs;
    size_t count;
};

size_t rows_count(struct rows_wanted wanted);

/* On all OpenMP threads, for memory_free: an item of that section for each row. */
void *rows_read_items(struct prepared_file *file, struct rows_wanted wanted, uint32_t tag, size_t size);

/* Likewise, their arcs. The targets are the shard's slots. */
struct arcs rows_read_arcs(struct prepared_file *file, struct rows_wanted wanted, uint32_t tag);

/* Likewise, the rows as a graph's own vertices, with a mirror of each other vertex that they have an arc
 * with. Both keep the shard's order, and those below its slot `hubs` are hubs. It sets the graph's slots,
 * ids, values and own rows; the in-arcs only if the graph is directed. */
void rows_read_graph(struct prepared_file *file, struct rows_wanted wanted, slot_t hubs, struct graph *graph);

#endif
