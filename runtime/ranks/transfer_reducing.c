/* A few ranks each send the record to all others, at the end of their bytes. Among many that would be too
 * many messages, so there the bytes travel beside a reduction, which also tells each rank how many to wait
 * for. */
#include "base/clock.h"
#include "base/memory.h"
#include "ranks/transfer_progress.h"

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
        count_bytes(transfer->traffic, ranks->rank, rank, out->size);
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
    if (transfer->traffic)
        traffic_count_reduction(transfer->traffic, ranks, size);
    memcpy(r->record, whole, r->size);
    receive_some(transfer, counts[ranks->rank]);
    memory_free(whole);
}

void transfer_run_reducing(struct transfer *transfer, void *record, size_t size,
                           void (*merge)(void *into, const void *other, const void *context),
                           const void *context) {
    if (!transfer_open(transfer))
        return;
    double began = clock_now();
    (transfer->ranks->size <= MOST_RANKS_IN_FULL ? run_in_full : run_counted)(
        &(struct reducing){transfer, record, size, merge, context});
    transfer_close(transfer, began);
}
