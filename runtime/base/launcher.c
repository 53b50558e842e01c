#include "base/launcher.h"

#include "base/numbers.h"

#include <limits.h>
#include <stdlib.h>

/* Inner launchers come first. Slurm's rank is no sign of a step, since a batch script has it too. */
static const struct {
    enum launcher_kind kind;
    const char *sign, *size, *rank, *machine_size;
} known[] = {{LAUNCHER_OPEN_MPI, "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK",
              "OMPI_COMM_WORLD_LOCAL_SIZE"},
             {LAUNCHER_HYDRA, "PMI_ID", NULL, "PMI_ID", "MPI_LOCALNRANKS"},
             {LAUNCHER_HYDRA, "MPI_LOCALNRANKS", "PMI_SIZE", "PMI_RANK", "MPI_LOCALNRANKS"},
             {LAUNCHER_OTHER, "PMI_SIZE", "PMI_SIZE", "PMI_RANK"},
             {LAUNCHER_SLURM, "SLURM_STEP_NUM_TASKS", "SLURM_STEP_NUM_TASKS", "SLURM_PROCID"},
             {LAUNCHER_OTHER, "PMIX_RANK", NULL, "PMIX_RANK"},
             {LAUNCHER_OTHER, "PMI_RANK", NULL, "PMI_RANK"}};

int environment_number(const char *variable) {
    const char *text = variable ? getenv(variable) : NULL;
    long number = text ? strtol(text, NULL, 10) : 0;
    return number > 0 && number < INT_MAX ? (int)number : 0;
}

struct launcher launcher_find(void) {
    for (size_t i = 0; i < LENGTH_OF(known); i++) {
        if (!getenv(known[i].sign))
            continue;
        int size = environment_number(known[i].size);
        return (struct launcher){known[i].kind, size ? known[i].size : known[i].sign, size,
                                 environment_number(known[i].rank),
                                 size == 1 ? 1 : environment_number(known[i].machine_size)};
    }
    return (struct launcher){LAUNCHER_NONE, .size = 1, .machine_size = 1};
}
