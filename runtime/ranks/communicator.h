/* For a library that speaks MPI itself. */
#ifndef RANKS_COMMUNICATOR_H
#define RANKS_COMMUNICATOR_H

#include "ranks/ranks.h"

#include <mpi.h>

/* Of two ranks or more. No transfer may be under way while it is used. */
MPI_Comm ranks_communicator(const struct ranks *ranks);

#endif
