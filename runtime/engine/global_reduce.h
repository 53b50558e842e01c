/* A superstep's one round of communication: who is awake, what is on its way, and all the aggregators.
 * Messages that have been sent ahead travel with it. */
#ifndef ENGINE_GLOBAL_REDUCE_H
#define ENGINE_GLOBAL_REDUCE_H

#include "engine/delivery/delivery.h"

/* What any one rank can bring about for all. */
enum event {
    EVENT_FAULT = 1,
    EVENT_CHANGES = 2,
    EVENT_LOG_LINES = 4,
    EVENT_SAVE = 8,
    EVENT_STOP = 16,
    EVENT_MERGES = 32,
    EVENT_DISCORD = 64 /* the ranks' masters have not decided alike */
};

/* One rank's part in a superstep; after the reduction, that of all ranks. */
struct summary {
    unsigned events;
    uint64_t decisions; /* a hash of those of the master that the ranks have not compared yet */
    uint32_t kept_back; /* see delivery_send_ahead */
    int64_t computed;   /* the vertices that ran */
    struct pending_turns turns;
    struct channel_volume volumes[BSP_MAX_DECLARED];
    bsp_number contributions[BSP_MAX_DECLARED]; /* to the aggregators */
};

/* Collective. */
void global_reduce(struct summary *summary, const struct program *program, struct network *network);

/* Collective: only the events and the decisions, which leaves what was sent ahead where it is. It also meets
 * a rank that calls global_reduce instead, and both then find discord. */
unsigned global_confer(unsigned events, uint64_t decisions, const struct program *program,
                       struct network *network);

bool summary_has_messages(const struct summary *summary, const struct program *program);

#endif
