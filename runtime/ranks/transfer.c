#include "ranks/transfer.h"

#include "base/clock.h"
#include "base/memory.h"
#include "ranks/ranks_mpi.h"

struct transfer_progress {
    bool under_way;
    bool expecting; /* the senders were counted, and each ends with a piece that is not full */
    size_t awaited; /* those of them that have not ended */
    int tag;
    struct buffer sends;   /* MPI_Request */
    MPI_Request *receives; /* the latest from each rank */
};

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

/* Hands this rank its own bytes, and takes a tag. False for a lone rank, which is then done. */
static bool open_round(struct transfer *transfer) {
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

/* Once every message has been matched: waits for the rest, and empties `out`. */
static void close_round(struct transfer *transfer, double waiting_since) {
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
    if (!open_round(transfer))
        return;
    progress->under_way = true;
    progress->expecting = expecting;
    progress->awaited = senders;
    for (int step = 1; step < ranks->size; step++) {
        int rank = (ranks->rank + step) % ranks->size;
        const struct buffer *out = &transfer->out[rank];
        traffic_count_bytes(transfer->traffic, ranks->rank, rank, out->size);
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
    close_round(transfer, began);
}

bool transfer_goes_on(struct transfer *transfer, bool more) {
    traffic_count_reduction(transfer->traffic, transfer->ranks, sizeof(int64_t));
    return ranks_reduce(transfer->ranks, REDUCE_MAX, more);
}

void transfer_run(struct transfer *transfer) {
    transfer_begin(transfer);
    transfer_finish(transfer);
}

/* A few ranks each send the record to all others, at the end of their bytes. Among many that would be too
 * many messages, so there the bytes travel beside a reduction, which also tells each rank how many to wait
 * for. */
enum { MOST_RANKS_IN_FULL = 8 };

struct reducing {
    struct transfer *transfer;
    void *record;
    size_t size;
    void (*merge)(void *into, const void *other, const void *context);
    const void *context;
};

static void send_all(struct transfer *transfer) {
    const struct ranks *ranks = transfer->ranks;
    struct transfer_progress *progress = transfer->progress;
    for (int step = 1; step < ranks->size; step++) {
        int rank = (ranks->rank + step) % ranks->size;
        const struct buffer *out = &transfer->out[rank];
        traffic_count_bytes(transfer->traffic, ranks->rank, rank, out->size);
        if (out->size)
            MPI_Isend(out->data, (int)out->size, MPI_BYTE, rank, progress->tag, ranks->mpi->all,
                      buffer_extend(&progress->sends, sizeof(MPI_Request)));
    }
}

static void receive_some(struct transfer *transfer, size_t count) {
    for (; count; count--) {
        MPI_Message message;
        MPI_Status status;
        int size;
        MPI_Mprobe(MPI_ANY_SOURCE, transfer->progress->tag, transfer->ranks->mpi->all, &message, &status);
        MPI_Get_count(&status, MPI_BYTE, &size);
        MPI_Mrecv(buffer_extend(&transfer->in[status.MPI_SOURCE], (size_t)size), size, MPI_BYTE, &message,
                  MPI_STATUS_IGNORE);
    }
}

static size_t aligned(size_t size) {
    return size + -size % sizeof(int64_t);
}

/* The records are merged in the order of the ranks, so all get the same bytes. */
static void run_in_full(const struct reducing *r) {
    struct transfer *transfer = r->transfer;
    int size = transfer->ranks->size;
    for (int rank = 0; rank < size; rank++)
        buffer_append(rank == transfer->ranks->rank ? &transfer->in[rank] : &transfer->out[rank], r->record,
                      r->size);
    send_all(transfer);
    receive_some(transfer, (size_t)size - 1);
    for (int rank = 0; rank < size; rank++) {
        struct buffer *in = &transfer->in[rank];
        buffer_reserve(in, sizeof(int64_t));
        in->size -= r->size;
        const void *other =
            memmove(rank ? in->data + aligned(in->size) : r->record, in->data + in->size, r->size);
        if (rank)
            r->merge(r->record, other, r->context);
    }
}

static void merge_with_counts(void *into, const void *other, const void *context) {
    const struct reducing *r = context;
    r->merge(into, other, r->context);
    uint32_t *counts = (uint32_t *)((char *)into + aligned(r->size));
    const uint32_t *more = (const uint32_t *)((const char *)other + aligned(r->size));
    for (int rank = 0; rank < r->transfer->ranks->size; rank++)
        counts[rank] += more[rank];
}

static void run_counted(const struct reducing *r) {
    struct transfer *transfer = r->transfer;
    const struct ranks *ranks = transfer->ranks;
    size_t size = aligned(r->size) + (size_t)ranks->size * sizeof(uint32_t);
    char *whole = memcpy(NEW_ZEROED(char, size), r->record, r->size);
    uint32_t *counts = (uint32_t *)(whole + aligned(r->size));
    for (int rank = 0; rank < ranks->size; rank++)
        counts[rank] = transfer->out[rank].size != 0;
    send_all(transfer);
    ranks_reduce_record(ranks, whole, size, merge_with_counts, r);
    traffic_count_reduction(transfer->traffic, ranks, size);
    memcpy(r->record, whole, r->size);
    receive_some(transfer, counts[ranks->rank]);
    memory_free(whole);
}

void transfer_run_reducing(struct transfer *transfer, void *record, size_t size,
                           void (*merge)(void *into, const void *other, const void *context),
                           const void *context) {
    if (!open_round(transfer))
        return;
    double began = clock_now();
    (transfer->ranks->size <= MOST_RANKS_IN_FULL ? run_in_full : run_counted)(
        &(struct reducing){transfer, record, size, merge, context});
    close_round(transfer, began);
}
