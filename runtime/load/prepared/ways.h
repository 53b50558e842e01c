/* The ways from a .bspg file to a rank's part of the graph. Each is collective, on all OpenMP threads, and
 * sets the load's partition and graph. Private to this folder. */
#ifndef LOAD_PREPARED_WAYS_H
#define LOAD_PREPARED_WAYS_H

#include "base/console.h"
#include "load/prepared/file.h"

/* As many ranks as shards, and the stored partition: each takes its shard as it is. */
bool prepared_take_shard(struct prepared_file *file, struct load *load, struct fault *fault);

/* One shard, and any partition will do: each rank takes some runs of its rows, which need no sorting. */
bool prepared_deal_rows(struct prepared_file *file, struct load *load, struct fault *fault);

/* Otherwise: each rank reads its share of the edges, and the graph is built from those. Without a `layout`,
 * the stored partition serves. */
bool prepared_rebuild(struct prepared_file *file, const struct layout *layout, struct load *load,
                      struct console *console, struct fault *fault);

/* For those: the stored partition, without its table or its ranks. Not collective. */
struct partition prepared_partition(struct prepared_file *file);

/* Whether each of these numbers is at least 0 and below the limit. */
bool all_within(const int *numbers, size_t count, int64_t limit);

#endif
