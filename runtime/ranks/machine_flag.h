/* A flag in memory that the ranks of one machine share. Private to this folder. */
#ifndef RANKS_MACHINE_FLAG_H
#define RANKS_MACHINE_FLAG_H

#include <mpi.h>
#include <stdatomic.h>

/* Collective. It starts at 0. A rank that cannot have it gets NULL, which holds up no other. */
atomic_int *machine_flag_open(MPI_Comm machine);

/* Not collective. `flag` may be NULL. */
void machine_flag_close(atomic_int *flag);

#endif
