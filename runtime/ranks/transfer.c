#include "ranks/transfer.h"

#include "base/clock.h"
#include "base/memory.h"
#include "ranks/transfer_progress.h"

void traffic_count_reduction(struct traffic *traffic, const struct ranks *ranks, size_t size) {
    for (int bit = 1; bit < ranks->size; bit *= 2)
        if ((ranks->rank ^ bit) < ranks->size)
            count_bytes(traffic, ranks->rank, ranks->rank ^ bit, size);
}

void transfer_init(struct transfer *transfer, const struct ranks *ranks) {
    size_t size = (size_t)ranks->size;
    *transfer = (struct transfer){ranks, NEW_ZEROED(struct buffer, size), NEW_ZEROED(struct buffer, size),
                                  NEW_ZEROED(struct transfer_progress, 1), NULL};
    transfer->progress->receives = NEW(MPI_Request, size);
    for (size_t rank = 0; rank < size; rank++)
        transfer->progress->receives[rank] = MPI_REQUEST_NULL;
}

void transfer_free(struct transfer *transfer) {
    if (!transfer->ranks)
        return;
    buffers_free(transfer->out, (size_t)transfer->ranks->size);
    buffers_free(transfer->in, (size_t)transfer->ranks->size);
    buffer_free(&transfer->progress->sends);
    memory_free(transfer->progress->receives);
    memory_free(transfer->progress);
    *transfer = (struct transfer){0};
}

bool transfer_open(struct transfer *transfer) {
    enum { TAGS = 32768 }; /* as many as every MPI has */
    const struct ranks *ranks = transfer->ranks;
    for (int rank = 0; rank < ranks->size; rank++)
        transfer->in[rank].size = 0;
    SWAP(transfer->in[ranks->rank], transfer->out[ranks->rank]);
    if (!ranks->mpi)
        return false;
    transfer->progress->tag = ranks->mpi->next_tag;
    ranks->mpi->next_tag = (ranks->mpi->next_tag + 1) % TAGS;
    transfer->progress->sends.size = 0;
    return true;
}

void transfer_close(struct transfer *transfer, double waiting_since) {
    struct transfer_progress *progress = transfer->progress;
    MPI_Waitall((int)BUFFER_COUNT(&progress->sends, MPI_Request), BUFFER_ITEMS(&progress->sends, MPI_Request),
                MPI_STATUSES_IGNORE);
    progress->under_way = false;
    for (int rank = 0; rank < transfer->ranks->size; rank++)
        transfer->out[rank].size = 0;
    if (transfer->traffic)
        transfer->traffic->waiting_seconds += clock_now() - waiting_since;
}

static void begin(struct transfer *transfer, bool expecting, size_t senders) {
    const struct ranks *ranks = transfer->ranks;
    struct transfer_progress *progress = transfer->progress;
    if (!transfer_open(transfer))
        return;
    progress->under_way = true;
    progress->expecting = expecting;
    progress->awaited = senders;
    for (int step = 1; step < ranks->size; step++) {
        int rank = (ranks->rank + step) % ranks->size;
        const struct buffer *out = &transfer->out[rank];
        count_bytes(transfer->traffic, ranks->rank, rank, out->size);
        for (size_t at = 0; out->size && at < out->size + expecting; at += ranks->piece_limit)
            (expecting ? MPI_Isend : MPI_Issend)(
                out->data + at, (int)LESSER(ranks->piece_limit, out->size - at), MPI_BYTE, rank,
                progress->tag, ranks->mpi->all, buffer_extend(&progress->sends, sizeof(MPI_Request)));
    }
}

void transfer_begin(struct transfer *transfer) {
    begin(transfer, false, 0);
}

void transfer_begin_expecting(struct transfer *transfer, size_t senders) {
    begin(transfer, true, senders);
}

void transfer_poll(struct transfer *transfer) {
    struct transfer_progress *progress = transfer->progress;
    while (progress->under_way) {
        int found;
        MPI_Message message;
        MPI_Status status;
        MPI_Improbe(MPI_ANY_SOURCE, progress->tag, transfer->ranks->mpi->all, &found, &message, &status);
        if (!found)
            return;
        int size;
        MPI_Get_count(&status, MPI_BYTE, &size);
        MPI_Request *receive = &progress->receives[status.MPI_SOURCE];
        MPI_Wait(receive, MPI_STATUS_IGNORE); /* an earlier piece must land before its buffer moves */
        MPI_Imrecv(buffer_extend(&transfer->in[status.MPI_SOURCE], (size_t)size), size, MPI_BYTE, &message,
                   receive);
        progress->awaited -= progress->expecting && (size_t)size < transfer->ranks->piece_limit;
    }
}

/* A synchronous send ends only once it is matched. So when all ranks' have, nothing more can come. */
static void await_consensus(struct transfer *transfer) {
    struct transfer_progress *progress = transfer->progress;
    for (int done = 0; !done;) {
        transfer_poll(transfer);
        MPI_Testall((int)BUFFER_COUNT(&progress->sends, MPI_Request),
                    BUFFER_ITEMS(&progress->sends, MPI_Request), &done, MPI_STATUSES_IGNORE);
    }
    MPI_Request barrier;
    MPI_Ibarrier(transfer->ranks->mpi->all, &barrier);
    for (int done = 0; !done;) {
        transfer_poll(transfer);
        MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
    }
}

void transfer_finish(struct transfer *transfer) {
    struct transfer_progress *progress = transfer->progress;
    if (!transfer->ranks->mpi)
        return;
    double began = clock_now();
    while (progress->awaited)
        transfer_poll(transfer);
    if (!progress->expecting)
        await_consensus(transfer);
    MPI_Waitall(transfer->ranks->size, progress->receives, MPI_STATUSES_IGNORE);
    transfer_close(transfer, began);
}

bool transfer_goes_on(struct transfer *transfer, bool more) {
    if (transfer->traffic)
        traffic_count_reduction(transfer->traffic, transfer->ranks, sizeof(int64_t));
    return ranks_reduce(transfer->ranks, REDUCE_MAX, more);
}

void transfer_run(struct transfer *transfer) {
    transfer_begin(transfer);
    transfer_finish(transfer);
}
