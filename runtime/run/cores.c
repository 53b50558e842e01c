#include "run/cores.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/stop_request.h"
#include "job/layout.h"

#include <limits.h>
#include <omp.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#define PREPARED "BSPRUN_CORES_PREPARED"

/* Some tens of microseconds: enough between two parallel regions, and harmless where ranks share cores. */
#define SHORT_SPIN "2000"

static int number_in(const char *variable) {
    const char *text = getenv(variable);
    long number = text ? strtol(text, NULL, 10) : 0;
    return number > 0 && number < INT_MAX ? (int)number : 0;
}

static bool user_placed_ranks(void) {
    static const char *const variables[] = {"OMPI_MCA_hwloc_base_binding_policy",
                                            "OMPI_MCA_rmaps_base_mapping_policy",
                                            "OMPI_MCA_hwloc_base_cpu_set",
                                            "OMPI_MCA_hwloc_base_cpu_list",
                                            "OMPI_MCA_orte_rankfile",
                                            "OMP_PLACES",
                                            "OMP_PROC_BIND",
                                            "GOMP_CPU_AFFINITY"};
    bool placed = false;
    for (size_t i = 0; i < LENGTH_OF(variables); i++)
        placed |= getenv(variables[i]) != NULL;
    return placed;
}

/* Open MPI binds each of one or two ranks to a single core. They get the launcher's cores instead, and the
 * kernel keeps them apart. */
static void widen_binding(void) {
    cpu_set_t launcher;
    if (number_in("OMPI_COMM_WORLD_SIZE") <= 2 && !user_placed_ranks() &&
        sched_getaffinity(getppid(), sizeof launcher, &launcher) == 0)
        sched_setaffinity(0, sizeof launcher, &launcher);
}

void cores_prepare(char **arguments) {
    stop_request_hold();
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then an error like any other */
    char path[PATH_MAX] = {0};
    if (!getenv("OMPI_COMM_WORLD_SIZE") || getenv(PREPARED) ||
        readlink("/proc/self/exe", path, sizeof path - 1) <= 0)
        return;
    setenv(PREPARED, "1", 1);
    widen_binding();
    if (number_in("OMPI_COMM_WORLD_LOCAL_SIZE") > 1 && !getenv("OMP_WAIT_POLICY"))
        setenv("GOMP_SPINCOUNT", SHORT_SPIN, 0);
    execv(path, arguments);
}

/* A container may be given less time than its cores have. */
static int cores_in_quota(void) {
    FILE *file = fopen("/sys/fs/cgroup/cpu.max", "re");
    char line[64] = "", *rest;
    if (file && !fgets(line, sizeof line, file))
        *line = 0;
    if (file)
        fclose(file);
    long quota = strtol(line, &rest, 10), period = strtol(rest, NULL, 10);
    return quota > 0 && period > 0 ? (int)LESSER((quota + period - 1) / period, INT_MAX) : INT_MAX;
}

/* Collective: the cores that this rank may use, over the ranks of its machine that may use any of them. */
static int share_of_cores(const struct ranks *ranks, int *usable) {
    cpu_set_t own, *all = NEW(cpu_set_t, (size_t)ranks->size);
    if (sched_getaffinity(0, sizeof own, &own) != 0)
        memset(&own, UINT8_MAX, sizeof own);
    ranks_gather(ranks, &own, sizeof own, all);
    int sharing = 0;
    for (int rank = 0; rank < ranks->size; rank++) {
        CPU_AND(&all[rank], &all[rank], &own);
        sharing += ranks->machine_of[rank] == ranks->machine_of[ranks->rank] && CPU_COUNT(&all[rank]);
    }
    memory_free(all);
    *usable = omp_get_num_procs();
    return GREATER(LESSER(*usable / GREATER(sharing, 1), cores_in_quota() / ranks->machine_size), 1);
}

int cores_use(int wanted, const struct ranks *ranks, struct console *console) {
    int usable, share = share_of_cores(ranks, &usable),
                asked = LESSER(number_in("OMP_NUM_THREADS"), MOST_THREADS);
    int threads = wanted ? wanted : asked ? asked : share;
    if (threads > usable && usable < sysconf(_SC_NPROCESSORS_ONLN) && getenv("OMPI_COMM_WORLD_SIZE"))
        console_warn(console,
                     "threads: a rank's %d threads are bound to %d core%s; give mpirun --bind-to none, or "
                     "--map-by slot:PE=%d",
                     threads, usable, usable > 1 ? "s" : "", threads);
    omp_set_dynamic(0);
    omp_set_num_threads(threads);
    return threads;
}
