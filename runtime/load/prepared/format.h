/* A .bspg file: a head, and then a shard from each rank that prepared it, with the graph as that rank held
 * it. Version 1 has one container, which is both. docs/storage.md gives the sections. Private to this folder.
 */
#ifndef LOAD_PREPARED_FORMAT_H
#define LOAD_PREPARED_FORMAT_H

#include "store/sections.h"

static const struct store_format prepared_format = {{'B', 'S', 'P', 'G', 'R', 'A', 'P', 'H'}, 2, 2};

/* Files hold these numbers. */
enum head_section {
    FACTS = 1,
    HOW_READ = 2,
    FLAWS = 16,
    SHARDS = 32,
    RANKS_OF_PARTS = 33,
    RANGE_STARTS = 34,
    COLUMNS = 35,
    COLUMN_WORDS = 36
};
enum shard_section {
    IDS = 3,
    PARTS = 4,
    VALUES = 5,
    NAME_OFFSETS = 6,
    NAME_BYTES = 7,
    OUT = 8,
    IN = 11,
    OWNERS = 14,
    HOMES = 15,
    CELLS = 20, /* plus the kind of table */
    TEXT_STARTS = 22,
    TEXT_OFFSETS = 23,
    TEXT_BYTES = 24
};

/* A set of arcs is three sections: OUT or IN, plus one of these. */
enum { OFFSETS, TARGETS, WEIGHTS };

struct prepared_facts {
    int64_t directed, repeat_rule, without_loops, partitioner, parts, repeats;
};

enum { TABLE_TOO_WIDE = 1, COLUMN_OF_TIMES = 2 };

struct column_facts {
    int64_t table, origin, kind, flags;
};

struct shard_facts {
    uint64_t bytes, digest;
    uint64_t own_hubs, owned, hub_mirrors_end, slots;
    uint64_t names;
};

#endif
