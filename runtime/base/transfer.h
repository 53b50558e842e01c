/* A non-blocking exchange of bytes in which a rank talks only to those that it has bytes for, and
 * need not know who has any for it (Hoefler, Siebert and Lumsdaine's non-blocking consensus).
 * A transfer is reused, so that its buffers are too. Only the main thread may call these. */
#ifndef BASE_TRANSFER_H
#define BASE_TRANSFER_H

#include "base/buffer.h"
#include "base/ranks.h"

struct transfer {
    const struct ranks *ranks;
    struct buffer *out; /* for each rank, this one included: fill these, then begin */
    struct buffer *in;  /* from each rank: whole after finishing, and until the next beginning */
    struct transfer_progress *progress;
};

void transfer_init(struct transfer *transfer, const struct ranks *ranks);
void transfer_free(struct transfer *transfer);

/* Collective. Transfers may overlap, if all ranks begin them and finish them in the same order. */
void transfer_begin(struct transfer *transfer);

/* Moves a transfer on, if one is under way. Call it now and then during other work. */
void transfer_poll(struct transfer *transfer);

/* Collective. Leaves `out` empty. */
void transfer_finish(struct transfer *transfer);

/* Collective: begins and finishes. */
void transfer_run(struct transfer *transfer);

#endif
