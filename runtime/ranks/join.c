#include "ranks/join.h"

#include "base/fatal.h"
#include "base/numbers.h"

#include <mpi.h>
#include <stdlib.h>

#ifdef OPEN_MPI
#define BUILT_WITH "Open MPI"
#define SRUN_FLAG "--mpi=pmix"

/* Whether this Open MPI was built with one of the interfaces that came before PMIx. */
static bool has_older_interface(void) {
    static const char *const components[] = {"opal_pmix_s1", "opal_pmix_s2", "opal_pmix_cray"};
    int unused;
    if (MPI_T_init_thread(MPI_THREAD_FUNNELED, &unused) != MPI_SUCCESS)
        return true;
    for (size_t i = 0; i < LENGTH_OF(components); i++)
        if (MPI_T_category_get_index(components[i], &unused) == MPI_SUCCESS)
            return true; /* the components stay loaded, since MPI starts next */
    MPI_T_finalize();
    return false;
}

/* In a Slurm step that it cannot talk to, Open MPI aborts as it starts, with a page of text from each task.
 */
static bool would_abort(const struct launcher *launcher) {
    return launcher->kind != LAUNCHER_OPEN_MPI && getenv("SLURM_STEP_NUM_TASKS") && !getenv("PMIX_RANK") &&
           !has_older_interface();
}
#else
#define BUILT_WITH "MPICH or a descendant"
#define SRUN_FLAG "--mpi=pmi2"

static bool would_abort(const struct launcher *launcher) {
    (void)launcher;
    return false;
}
#endif

static bool refuse(const struct launcher *launcher, struct fault *fault) {
    return fault_set(fault, STATUS_BAD_INPUT,
                     "a launcher started several processes (%s=%.20s), and this build's MPI, " BUILT_WITH
                     ", cannot join them; expected that MPI's own mpirun%s",
                     launcher->variable, getenv(launcher->variable),
                     getenv("SLURM_STEP_NUM_TASKS") ? ", or srun " SRUN_FLAG : "");
}

/* An MPI that does not know the launcher makes each process a world of its own. */
bool join_launched(const struct launcher *launcher, struct fault *fault) {
    if (would_abort(launcher))
        return refuse(launcher, fault);
    int provided, size;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    if (provided < MPI_THREAD_FUNNELED)
        fatal("this MPI library does not allow threads (MPI_THREAD_FUNNELED)");
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    if (size > 1 || (launcher->size <= 1 && launcher->machine_size <= 1 && launcher->rank == 0))
        return true;
    MPI_Finalize();
    return refuse(launcher, fault);
}
