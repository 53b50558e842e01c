#include "ranks/transfer.h"

#include "base/clock.h"
#include "base/memory.h"
#include "ranks/ranks_mpi.h"

enum { TAGS = 32768 }; /* as many as every MPI has */

struct transfer_progress {
    bool under_way;
    int tag;
    struct buffer sends;   /* MPI_Request */
    MPI_Request *receives; /* the latest from each rank */
};

static void count_bytes(struct traffic *traffic, int from, int to, size_t size) {
    traffic->bytes += (int64_t)size;
    if (traffic->node_of[from] != traffic->node_of[to])
        traffic->bytes_between_nodes += (int64_t)size;
}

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

void transfer_begin(struct transfer *transfer) {
    const struct ranks *ranks = transfer->ranks;
    struct transfer_progress *progress = transfer->progress;
    for (int rank = 0; rank < ranks->size; rank++)
        transfer->in[rank].size = 0;
    struct buffer own = transfer->out[ranks->rank];
    transfer->out[ranks->rank] = transfer->in[ranks->rank];
    transfer->in[ranks->rank] = own;
    if (!ranks->mpi)
        return;
    progress->under_way = true;
    progress->tag = ranks->mpi->next_tag;
    ranks->mpi->next_tag = (progress->tag + 1) % TAGS;
    progress->sends.size = 0;
    for (int step = 1; step < ranks->size; step++) {
        int rank = (ranks->rank + step) % ranks->size;
        const struct buffer *out = &transfer->out[rank];
        if (transfer->traffic)
            count_bytes(transfer->traffic, ranks->rank, rank, out->size);
        for (size_t at = 0; at < out->size; at += ranks->piece_limit)
            MPI_Issend(out->data + at, (int)LESSER(ranks->piece_limit, out->size - at), MPI_BYTE, rank,
                       progress->tag, ranks->mpi->all, buffer_extend(&progress->sends, sizeof(MPI_Request)));
    }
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
    }
}

void transfer_finish(struct transfer *transfer) {
    const struct ranks *ranks = transfer->ranks;
    struct transfer_progress *progress = transfer->progress;
    if (!ranks->mpi)
        return;
    double began = clock_now();
    /* A synchronous send ends only once it is matched. So when all ranks' have, nothing more can come. */
    for (int done = 0; !done;) {
        transfer_poll(transfer);
        MPI_Testall((int)BUFFER_COUNT(&progress->sends, MPI_Request),
                    BUFFER_ITEMS(&progress->sends, MPI_Request), &done, MPI_STATUSES_IGNORE);
    }
    MPI_Request barrier;
    MPI_Ibarrier(ranks->mpi->all, &barrier);
    for (int done = 0; !done;) {
        transfer_poll(transfer);
        MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
    }
    MPI_Waitall(ranks->size, progress->receives, MPI_STATUSES_IGNORE);
    progress->under_way = false;
    for (int rank = 0; rank < ranks->size; rank++)
        transfer->out[rank].size = 0;
    if (transfer->traffic)
        transfer->traffic->waiting_seconds += clock_now() - began;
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
