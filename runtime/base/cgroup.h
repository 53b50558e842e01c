/* The limits that containers, Slurm and systemd set through control groups, in version 1 or 2. Each is the
 * tightest of this process's group and all above it. Any thread may call these. */
#ifndef BASE_CGROUP_H
#define BASE_CGROUP_H

#include <stdint.h>

/* No limit. Two of these may be added. */
#define CGROUP_UNLIMITED (UINT64_MAX / 2)

/* In bytes. */
struct cgroup_memory {
    uint64_t memory, swap, memory_and_swap;
    uint64_t spare; /* what is left of `memory`, once the cache of files has made way */
};

struct cgroup_memory cgroup_memory(void);

struct cgroup_quota {
    uint64_t cores; /* the CPU time, rounded up to whole cores */
    uint64_t group; /* the same in all processes of a machine that draw on this quota */
};

struct cgroup_quota cgroup_quota(void);

#endif
