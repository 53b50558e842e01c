/* Who has broadcast on one channel. A few senders are listed, each by the thread that ran it, and many are
 * marked in the outbox. Either is made from the other when it is needed. Private to this folder. */
#ifndef ENGINE_DELIVERY_SENDERS_H
#define ENGINE_DELIVERY_SENDERS_H

#include "engine/combine/outbox.h"
#include "engine/schedule/votes.h"
#include "engine/team/team.h"

struct senders;

/* `arcs` are those that the broadcasts follow. */
struct senders *senders_new(struct outbox *outbox, const struct arcs *arcs, slot_t owned, struct team *team);
void senders_free(struct senders *senders);

/* ---- While vertices run ---- */

/* Before a superstep that scans all stripes, and before each of those, on any thread. */
void senders_begin_scan(struct senders *senders);
void senders_begin_stripe(const struct senders *senders, slot_t first, slot_t last);

/* On that thread: takes those of a batch whose votes have that bit. */
void senders_collect(struct senders *senders, int thread, const struct votes *votes, uint32_t bit);

/* ---- Between supersteps, on the main thread ---- */

struct sender_count {
    size_t vertices;
    int64_t arcs;
};

/* Of the rank's own vertices. */
struct sender_count senders_count(const struct senders *senders);

/* Of those that one thread has collected. It may call this itself, while others collect. */
struct sender_count senders_count_of_thread(const struct senders *senders, int thread);

/* One that has not been collected. */
void senders_add(struct senders *senders, slot_t slot);

void senders_mark(struct senders *senders);

/* Sees to it that each of the own vertices is in one thread's list, mostly that of the thread that ran it. */
void senders_deal(struct senders *senders);
struct slot_list senders_of_thread(const struct senders *senders, int thread);

/* Marks the own vertices, and returns them in one list with room for every slot. The caller may add the
 * mirrors that it marks. */
struct slot_list *senders_list(struct senders *senders);

/* Whether every own vertex has sent and, if asked, every mirror too. */
bool senders_are_all(const struct senders *senders, bool with_mirrors);

/* Forgets them. If the outbox is `kept`, its marks stay for now. */
void senders_clear(struct senders *senders, bool kept);

#endif
