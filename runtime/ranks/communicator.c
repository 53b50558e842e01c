#include "ranks/communicator.h"

#include "ranks/ranks_mpi.h"

MPI_Comm ranks_communicator(const struct ranks *ranks) {
    return ranks->mpi->all;
}
