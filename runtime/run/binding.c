#include "run/binding.h"

#include "base/files.h"
#include "base/numbers.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PATH_BYTES = 96, MOST_RANKS_ON_ONE_CORE_EACH = 2 };

/* ---- What the user asked for ---- */

static bool command_mentions(const char *word) {
    const char *command = getenv("OMPI_COMMAND"), *arguments = getenv("OMPI_ARGV");
    return (command && strstr(command, word)) || (arguments && strstr(arguments, word));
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
    static const char *const commands[] = {"taskset", "hwloc-bind", "likwid-pin", "--physcpubind"};
    bool placed = false;
    for (size_t i = 0; i < LENGTH_OF(variables); i++)
        placed |= getenv(variables[i]) != NULL;
    for (size_t i = 0; i < LENGTH_OF(commands); i++)
        placed |= command_mentions(commands[i]);
    return placed || (command_mentions("numactl") && command_mentions("-C"));
}

/* ---- The launcher's process ---- */

static bool is_part_of_a_rank(pid_t process) {
    static const char sign[] = "OMPI_COMM_WORLD_RANK=";
    char path[PATH_BYTES], *entry = NULL;
    snprintf(path, sizeof path, "/proc/%d/environ", process);
    FILE *file = fopen(path, "re");
    bool found = false;
    for (size_t room = 0; file && !found && getdelim(&entry, &room, 0, file) > 0;)
        found = strncmp(entry, sign, strlen(sign)) == 0;
    free(entry);
    if (file)
        fclose(file);
    return found;
}

/* It looks past wrappers. In a container, the launcher may be out of sight. */
static bool launchers_cpus(cpu_set_t *cpus) {
    pid_t process = getppid();
    while (process && is_part_of_a_rank(process)) {
        char path[PATH_BYTES];
        snprintf(path, sizeof path, "/proc/%d/status", process);
        process = (pid_t)read_number(path, "PPid:", 1, 0);
    }
    return process && sched_getaffinity(process, sizeof *cpus, cpus) == 0;
}

/* ---- Cores, each of one or more CPUs ---- */

/* A core or a package is known by its first CPU. */
static int first_cpu_with(int cpu, const char *siblings) {
    char path[PATH_BYTES];
    snprintf(path, sizeof path, "/sys/devices/system/cpu/cpu%d/topology/%s", cpu, siblings);
    return (int)read_number(path, "", 1, (uint64_t)cpu);
}

static int core_of(int cpu) {
    return first_cpu_with(cpu, "thread_siblings_list");
}

static int package_of(int cpu) {
    return first_cpu_with(cpu, "core_siblings_list");
}

/* The core that this process is bound to, or -1 if it has several. */
static int own_core(void) {
    cpu_set_t own;
    if (sched_getaffinity(0, sizeof own, &own) != 0)
        return -1;
    int core = -1;
    for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
        if (!CPU_ISSET((size_t)cpu, &own))
            continue;
        if (core >= 0 && core_of(cpu) != core)
            return -1;
        core = core_of(cpu);
    }
    return core;
}

/* Open MPI gives a machine's first rank the first core, and the second rank the next, in the same package if
 * that has another. */
static int default_core(const cpu_set_t *cpus) {
    int first = -1, elsewhere = -1;
    for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
        if (!CPU_ISSET((size_t)cpu, cpus) || core_of(cpu) == first)
            continue;
        if (environment_number("OMPI_COMM_WORLD_LOCAL_RANK") == 0 ||
            (first >= 0 && package_of(cpu) == package_of(first)))
            return core_of(cpu);
        if (first < 0)
            first = core_of(cpu);
        else if (elsewhere < 0)
            elsewhere = core_of(cpu);
    }
    return elsewhere;
}

static bool may_be_default(const struct launcher *launcher) {
    return launcher->kind == LAUNCHER_OPEN_MPI && launcher->size <= MOST_RANKS_ON_ONE_CORE_EACH &&
           !user_placed_ranks() && own_core() >= 0;
}

/* A script between mpirun and this program may have bound it, which shows only in the core that it is on. */
bool binding_widen(const struct launcher *launcher, const char *program) {
    cpu_set_t cpus;
    if (!may_be_default(launcher) || !launchers_cpus(&cpus))
        return false;
    const char *command = getenv("OMPI_COMMAND");
    bool direct = command && strcmp(command, basename(program)) == 0;
    return (direct || own_core() == default_core(&cpus)) && sched_setaffinity(0, sizeof cpus, &cpus) == 0;
}

int binding_cores_missed(const struct launcher *launcher) {
    cpu_set_t cpus;
    if (!may_be_default(launcher))
        return 0;
    return launchers_cpus(&cpus) ? CPU_COUNT(&cpus) : (int)sysconf(_SC_NPROCESSORS_ONLN);
}
