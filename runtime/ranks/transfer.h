/* A non-blocking exchange of bytes in which a rank talks only to those that it has bytes for, and
 * need not know who has any for it (Hoefler, Siebert and Lumsdaine's non-blocking consensus).
 * A transfer is reused, so that its buffers are too. Only the main thread may call these. */
#ifndef RANKS_TRANSFER_H
#define RANKS_TRANSFER_H

#include "base/buffer.h"
#include "base/numbers.h"
#include "ranks/traffic.h"

/* A round of a long exchange carries about this much from each rank. */
static inline size_t transfer_round_bytes(const struct ranks *ranks) {
    return LESSER(ranks->piece_limit, (size_t)16 << 20);
}

struct transfer {
    const struct ranks *ranks;
    struct buffer *out; /* for each rank, this one included: fill these, then begin */
    struct buffer *in;  /* from each rank: whole after finishing, and until the next beginning */
    struct transfer_progress *progress;
    struct traffic *traffic; /* optional */
};

void transfer_init(struct transfer *transfer, const struct ranks *ranks);
void transfer_free(struct transfer *transfer);

/* Collective. Transfers may overlap, if all ranks begin them and finish them in the same order. */
void transfer_begin(struct transfer *transfer);

/* The same where each rank knows how many others have bytes for it, which spares the barrier at the end. */
void transfer_begin_expecting(struct transfer *transfer, size_t senders);

/* Moves a transfer on, if one is under way. Call it now and then during other work. */
void transfer_poll(struct transfer *transfer);

/* Collective. Leaves `out` empty. */
void transfer_finish(struct transfer *transfer);

/* Collective: begins and finishes. */
void transfer_run(struct transfer *transfer);

/* Collective: transfer_run and ranks_reduce_record in one round of communication. Each buffer travels as one
 * message, so it must be well below 2 GiB. */
void transfer_run_reducing(struct transfer *transfer, void *record, size_t size,
                           void (*merge)(void *into, const void *other, const void *context),
                           const void *context);

/* Collective: whether any rank has more to send. */
bool transfer_goes_on(struct transfer *transfer, bool more);

#endif
