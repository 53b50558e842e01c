/* Where a vertex sends one number along each of its out-edges, the plugin's inlined calls broadcast it
 * instead. The two differ only if the graph then changes, since a broadcast follows the new edges. So this
 * remembers which broadcasts stand for sends. Private to this folder. */
#ifndef ENGINE_DELIVERY_RUNS_H
#define ENGINE_DELIVERY_RUNS_H

#include "engine/delivery/channel.h"
#include "engine/delivery/sends.h"

struct runs;

/* NULL where a broadcast on the channel would not do what the sends do. */
struct runs *runs_new(struct channel *channel);
void runs_free(struct runs *runs);

/* On any thread, for each batch in which any has broadcast on the channel. */
void runs_note(struct runs *runs, const struct votes *votes);

/* Turns those broadcasts back into sends. */
void runs_make_sends(struct runs *runs, struct sends *sends);

#endif
