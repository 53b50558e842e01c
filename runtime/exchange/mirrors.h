/* Carries values between vertices and their mirrors. Both sides know the mirrors' order, so no id travels.
 * A value for another node goes to one rank there, the relay, which shares it out. */
#ifndef EXCHANGE_MIRRORS_H
#define EXCHANGE_MIRRORS_H

#include "graph/graph.h"
#include "program/message.h"
#include "ranks/nodes.h"

/* What one rank and another exchange values of, in the same order on both. */
struct link {
    int rank;
    size_t count;
    slot_t *slots;
};

struct fork {
    uint32_t link, position;
};

struct hop {
    struct link *from, *to; /* values come from the first, and go to the second */
    size_t from_count, to_count;
    size_t *fork_starts; /* for each slot below `forked`: its places in the `to` links */
    struct fork *forks;
    slot_t forked;
};

struct mirrors {
    struct hop hops[2]; /* from the owners; and, if nodes relay, from the relays */
    int hop_count;
    slot_t extent;  /* past the graph's slots lie those of values that this rank only relays */
    int64_t copies; /* the values that travel when every vertex has one, over all ranks */
};

/* Values for some slots. The arrays reach to the extent. */
struct parcel {
    size_t size;
    uint8_t *present;
    char *values;
    slot_t *slots; /* those present; NULL if they are not listed */
    size_t count;
};

/* Collective. `wanted` has a flag for each of the graph's mirrors. Without `forks`, every parcel is dense. */
void mirrors_plan(struct mirrors *mirrors, const struct graph *graph, const struct nodes *nodes,
                  const uint8_t *wanted, bool forks);
void mirrors_free(struct mirrors *mirrors);

/* Collective, as a pair, with any other work between: the own vertices' values are added at their mirrors. */
void mirrors_spread_begin(const struct mirrors *mirrors, struct parcel *parcel, struct transfer *transfer);
void mirrors_spread_finish(const struct mirrors *mirrors, struct parcel *parcel, struct transfer *transfer);

/* Those two in other parts, for a caller that moves the bytes between them. The second is collective if nodes
 * relay. */
void mirrors_pack(const struct mirrors *mirrors, const struct parcel *parcel, struct transfer *transfer);
void mirrors_unpack(const struct mirrors *mirrors, struct parcel *parcel, struct transfer *transfer);

/* No fewer than the bytes that mirrors_pack would give for that many values. */
size_t mirrors_most_bytes(const struct mirrors *mirrors, size_t count, size_t size);

/* The same as spreading, the other way: the mirrors' values are combined at their vertices. */
void mirrors_gather_begin(const struct mirrors *mirrors, struct parcel *parcel,
                          const struct combiner *combine, struct transfer *transfer);
void mirrors_gather_finish(const struct mirrors *mirrors, struct parcel *parcel,
                           const struct combiner *combine, struct transfer *transfer);

#endif
