/* The MPI handles behind struct ranks. Private to this folder. */
#ifndef RANKS_RANKS_MPI_H
#define RANKS_RANKS_MPI_H

#include <mpi.h>
#include <stdatomic.h>
#include <stddef.h>

/* In MPICH this constant is the address 1, which GCC takes for an array that is too short. */
#ifdef MPICH
static MPI_Status *const volatile no_statuses = MPI_STATUSES_IGNORE;
#undef MPI_STATUSES_IGNORE
#define MPI_STATUSES_IGNORE no_statuses
#endif

struct ranks_mpi {
    MPI_Comm all, machine;
    atomic_int *fatal_flag;
    int next_tag;

    /* For ranks_reduce_record. MPI hands an operator no context, so it hangs on the datatype. */
    MPI_Op record_operator;
    MPI_Datatype record_type;
    size_t record_size;
    void (*merge)(void *into, const void *other, const void *context);
    const void *context;
};

#endif
