/* --trace: one vertex's messages, state and vote, on standard error. Private to this folder. */
#ifndef ENGINE_COMPUTE_TRACE_H
#define ENGINE_COMPUTE_TRACE_H

#include "engine/compute/worker.h"

/* Before the turn of the worker's traced vertex, during it, and after it. */
void trace_messages(struct worker *worker);
void trace_send(struct worker *worker, int channel, bsp_id to, const void *message);
void trace_join(struct worker *worker, int channel, int64_t label, int64_t mass);
void trace_vote(struct worker *worker, uint32_t vote);

#endif
