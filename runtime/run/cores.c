#include "run/cores.h"

#include "base/cgroup.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/stop_request.h"
#include "job/layout.h"
#include "run/binding.h"

#include <limits.h>
#include <omp.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#define PREPARED "BSPRUN_CORES_PREPARED"

/* Some tens of microseconds: enough between two parallel regions, and harmless where ranks share cores. */
#define SHORT_SPIN "2000"

static bool shorten_spin(const struct launcher *launcher) {
    return launcher->machine_size != 1 && !getenv("OMP_WAIT_POLICY") && !getenv("GOMP_SPINCOUNT") &&
           setenv("GOMP_SPINCOUNT", SHORT_SPIN, 1) == 0;
}

void cores_prepare(char **arguments) {
    stop_request_hold();
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then an error like any other */
    struct launcher launcher = launcher_find();
    char path[PATH_MAX] = {0};
    if (!*arguments || getenv(PREPARED) || readlink("/proc/self/exe", path, sizeof path - 1) <= 0)
        return;
    bool widened = binding_widen(&launcher, *arguments);
    if (shorten_spin(&launcher) || widened) {
        setenv(PREPARED, "1", 1);
        execv(path, arguments);
    }
}

/* What a rank may run on, and for how much of the time. */
struct allowance {
    cpu_set_t cpus;
    struct cgroup_quota quota;
};

/* Collective: this rank's cores, over the ranks of its machine that may use any of them; or less, its share
 * of a quota. */
static int share_of_cores(const struct ranks *ranks, int usable) {
    struct allowance own = {.quota = cgroup_quota()}, *all = NEW(struct allowance, (size_t)ranks->size);
    if (sched_getaffinity(0, sizeof own.cpus, &own.cpus) != 0)
        memset(&own.cpus, UINT8_MAX, sizeof own.cpus);
    ranks_gather(ranks, &own, sizeof own, all);
    uint64_t on_cpus = 1, on_quota = 1;
    for (int rank = 0; rank < ranks->size; rank++) {
        if (rank == ranks->rank || ranks->machine_of[rank] != ranks->machine_of[ranks->rank])
            continue;
        CPU_AND(&all[rank].cpus, &all[rank].cpus, &own.cpus);
        on_cpus += CPU_COUNT(&all[rank].cpus) > 0;
        on_quota += all[rank].quota.group == own.quota.group;
    }
    memory_free(all);
    uint64_t share = LESSER((uint64_t)usable / on_cpus, own.quota.cores / on_quota);
    return (int)GREATER(share, 1);
}

static void warn_of_binding(const struct launcher *launcher, int threads, int usable,
                            struct console *console) {
    static const char *const remedies[] = {[LAUNCHER_OPEN_MPI] =
                                               "give mpirun --bind-to none, or --map-by slot:PE=",
                                           [LAUNCHER_HYDRA] = "give mpirun -bind-to none, or -bind-to core:",
                                           [LAUNCHER_SLURM] = "give srun --cpus-per-task=",
                                           [LAUNCHER_OTHER] = "have the launcher give each rank "};
    console_warn(console, "threads: a rank's %d threads are bound to %d core%s; %s%d", threads, usable,
                 usable > 1 ? "s" : "", remedies[launcher->kind], threads);
}

int cores_use(int wanted, const struct ranks *ranks, struct console *console) {
    struct launcher launcher = launcher_find();
    int usable = omp_get_num_procs(), share = share_of_cores(ranks, usable);
    int asked = wanted ? wanted : LESSER(environment_number("OMP_NUM_THREADS"), MOST_THREADS);
    int threads = asked ? asked : share;
    if (launcher.kind && threads > usable && usable < sysconf(_SC_NPROCESSORS_ONLN))
        warn_of_binding(&launcher, threads, usable, console);
    if (!asked && binding_cores_missed(&launcher) / ranks->machine_size > usable)
        console_warn(
            console,
            "threads: a rank is bound to one core, and so has %d thread%s; give mpirun --bind-to none, or "
            "set `threads` if that is meant",
            threads, threads > 1 ? "s" : "");
    omp_set_dynamic(0);
    omp_set_num_threads(threads);
    return threads;
}
