#include "ranks/ranks.h"

#include "base/fatal.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "ranks/join.h"
#include "ranks/machine_flag.h"
#include "ranks/ranks_mpi.h"

#include <stdlib.h>

/* MPI counts in ints. BSPRUN_PIECE_BYTES lowers this, so that the splitting can be tested. */
#define PIECE_LIMIT ((size_t)1 << 30)

static int record_keyval = MPI_KEYVAL_INVALID; /* a constant, once MPI has handed it out */

struct ranks ranks_alone(void) {
    static int first_machine;
    const char *lowered = getenv("BSPRUN_PIECE_BYTES");
    size_t limit = lowered ? strtoull(lowered, NULL, 10) : PIECE_LIMIT;
    return (struct ranks){.size = 1,
                          .machine_of = &first_machine,
                          .machines = 1,
                          .machine_size = 1,
                          .piece_limit = LESSER(PIECE_LIMIT, GREATER(limit, sizeof(int64_t)))};
}

/* NOLINTNEXTLINE(readability-non-const-parameter): MPI fixes the signature */
static void merge_records(void *other, void *into, int *count, MPI_Datatype *type) {
    struct ranks_mpi *mpi;
    int found;
    MPI_Type_get_attr(*type, record_keyval, &mpi, &found);
    for (size_t at = 0; at < (size_t)*count * mpi->record_size; at += mpi->record_size)
        mpi->merge((char *)into + at, (char *)other + at, mpi->context);
}

static void find_machines(struct ranks *ranks) {
    struct ranks_mpi *mpi = ranks->mpi;
    MPI_Comm_split_type(mpi->all, MPI_COMM_TYPE_SHARED, ranks->rank, MPI_INFO_NULL, &mpi->machine);
    MPI_Comm_rank(mpi->machine, &ranks->machine_rank);
    MPI_Comm_size(mpi->machine, &ranks->machine_size);
    int first = ranks->rank;
    MPI_Bcast(&first, 1, MPI_INT, 0, mpi->machine);
    int *machine_of = NEW(int, (size_t)ranks->size);
    ranks_gather(ranks, &first, sizeof first, machine_of);
    ranks->machines = 0;
    for (int rank = 0; rank < ranks->size; rank++)
        machine_of[rank] = machine_of[rank] == rank ? ranks->machines++ : machine_of[machine_of[rank]];
    ranks->machine_of = machine_of;
}

static void abort_all(void) {
    MPI_Abort(MPI_COMM_WORLD, STATUS_FAILED);
}

/* So that one rank speaks, the first machine goes before the others, and its first rank before any that lacks
 * the flag. */
static void prepare_for_fatal(const struct ranks *ranks) {
    atomic_int *flag = ranks->mpi->fatal_flag = machine_flag_open(ranks->mpi->machine);
    bool waits = flag ? ranks->machine_of[ranks->rank] : ranks->rank;
    fatal_share((struct fatal_peers){flag, waits, abort_all});
}

/* Starting MPI takes longer than most jobs on a laptop do, so a lone process does without. */
bool ranks_start(struct ranks *ranks, const struct launcher *launcher, struct fault *fault) {
    *ranks = ranks_alone();
    if (launcher->size == 1)
        return true;
    if (!join_launched(launcher, fault))
        return false;
    struct ranks_mpi *mpi = ranks->mpi = NEW_ZEROED(struct ranks_mpi, 1);
    mpi->all = MPI_COMM_WORLD;
    MPI_Comm_rank(mpi->all, &ranks->rank);
    MPI_Comm_size(mpi->all, &ranks->size);
    MPI_Op_create(merge_records, 1, &mpi->record_operator);
    MPI_Type_create_keyval(MPI_TYPE_NULL_COPY_FN, MPI_TYPE_NULL_DELETE_FN, &record_keyval, NULL);
    find_machines(ranks);
    prepare_for_fatal(ranks);
    return true;
}

void ranks_stop(struct ranks *ranks) {
    struct ranks_mpi *mpi = ranks->mpi;
    if (!mpi)
        return;
    fatal_share((struct fatal_peers){0});
    machine_flag_close(mpi->fatal_flag);
    if (mpi->record_size)
        MPI_Type_free(&mpi->record_type);
    MPI_Type_free_keyval(&record_keyval);
    MPI_Op_free(&mpi->record_operator);
    MPI_Comm_free(&mpi->machine);
    MPI_Finalize();
    memory_free(ranks->machine_of);
    memory_free(mpi);
    ranks->mpi = NULL;
}

bool ranks_agree(const struct ranks *ranks, struct fault *fault) {
    if (!ranks_reduce(ranks, REDUCE_MAX, fault->status))
        return true;
    int64_t order = ranks_reduce(ranks, REDUCE_MIN, fault->status ? fault->order : INT64_MAX);
    bool mine = fault->status && fault->order == order;
    int root = (int)ranks_reduce(ranks, REDUCE_MIN, mine ? ranks->rank : ranks->size);
    ranks_broadcast(ranks, root, fault, sizeof *fault);
    return false;
}

static MPI_Op operator_of(enum reduction reduction) {
    return reduction == REDUCE_SUM ? MPI_SUM : reduction == REDUCE_MIN ? MPI_MIN : MPI_MAX;
}

void ranks_reduce_array(const struct ranks *ranks, enum reduction reduction, int64_t *values, size_t count) {
    size_t piece = ranks->piece_limit / sizeof *values;
    MPI_Datatype type = reduction == REDUCE_SUM ? MPI_UINT64_T : MPI_INT64_T;
    for (size_t at = 0; ranks->mpi && at < count; at += piece)
        MPI_Allreduce(MPI_IN_PLACE, values + at, (int)LESSER(piece, count - at), type, operator_of(reduction),
                      ranks->mpi->all);
}

int64_t ranks_reduce(const struct ranks *ranks, enum reduction reduction, int64_t value) {
    ranks_reduce_array(ranks, reduction, &value, 1);
    return value;
}

double ranks_reduce_real(const struct ranks *ranks, enum reduction reduction, double value) {
    if (ranks->mpi)
        MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operator_of(reduction), ranks->mpi->all);
    return value;
}

void ranks_reduce_record(const struct ranks *ranks, void *record, size_t size,
                         void (*merge)(void *into, const void *other, const void *context),
                         const void *context) {
    struct ranks_mpi *mpi = ranks->mpi;
    if (!mpi)
        return;
    if (mpi->record_size != size) {
        if (mpi->record_size)
            MPI_Type_free(&mpi->record_type);
        MPI_Type_contiguous((int)size, MPI_BYTE, &mpi->record_type);
        MPI_Type_commit(&mpi->record_type);
        MPI_Type_set_attr(mpi->record_type, record_keyval, mpi);
        mpi->record_size = size;
    }
    mpi->merge = merge;
    mpi->context = context;
    MPI_Allreduce(MPI_IN_PLACE, record, 1, mpi->record_type, mpi->record_operator, mpi->all);
}

int64_t ranks_sum_before(const struct ranks *ranks, int64_t value) {
    int64_t sum = value;
    if (ranks->mpi)
        MPI_Scan(&value, &sum, 1, MPI_INT64_T, MPI_SUM, ranks->mpi->all);
    return sum - value;
}

void ranks_barrier(const struct ranks *ranks) {
    if (ranks->mpi)
        MPI_Barrier(ranks->mpi->all);
}

void ranks_broadcast(const struct ranks *ranks, int root, void *bytes, size_t size) {
    for (size_t at = 0; ranks->mpi && at < size; at += ranks->piece_limit)
        MPI_Bcast((char *)bytes + at, (int)LESSER(ranks->piece_limit, size - at), MPI_BYTE, root,
                  ranks->mpi->all);
}

void ranks_broadcast_buffer(const struct ranks *ranks, int root, struct buffer *buffer) {
    size_t size = buffer->size;
    ranks_broadcast(ranks, root, &size, sizeof size);
    if (ranks->rank != root) {
        buffer->size = 0;
        buffer_extend(buffer, size);
    }
    ranks_broadcast(ranks, root, buffer->data, size);
}

void ranks_gather(const struct ranks *ranks, const void *mine, size_t size, void *all) {
    if (ranks->mpi)
        MPI_Allgather(mine, (int)size, MPI_BYTE, all, (int)size, MPI_BYTE, ranks->mpi->all);
    else
        memcpy(all, mine, size);
}

void ranks_gather_buffer(const struct ranks *ranks, const void *mine, size_t size, struct buffer *all) {
    size_t *sizes = NEW(size_t, (size_t)ranks->size);
    ranks_gather(ranks, &size, sizeof size, sizes);
    for (int rank = 0; rank < ranks->size; rank++) {
        void *room = buffer_extend(all, sizes[rank]);
        if (rank == ranks->rank && size)
            memcpy(room, mine, size);
        ranks_broadcast(ranks, rank, room, sizes[rank]);
    }
    memory_free(sizes);
}
