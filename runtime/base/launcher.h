/* What the launcher that started this process says in the environment, which is known before MPI starts. */
#ifndef BASE_LAUNCHER_H
#define BASE_LAUNCHER_H

#include <stdbool.h>

enum launcher_kind { LAUNCHER_NONE, LAUNCHER_OPEN_MPI, LAUNCHER_HYDRA, LAUNCHER_SLURM, LAUNCHER_OTHER };

struct launcher {
    enum launcher_kind kind;
    const char *variable; /* one that shows it, for a message */
    int size;             /* the processes that it started, or 0 if it does not say */
    int rank;
    int machine_size; /* those on this machine, or 0 if it does not say */
};

/* Where launchers are nested, as mpirun is in a Slurm step, this is the inner one. */
struct launcher launcher_find(void);

/* The variable's value if it is a positive number, or else 0. */
int environment_number(const char *variable);

#endif
