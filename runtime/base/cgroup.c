/* The allocator calls this file, which therefore uses the C library's. */
#include "base/cgroup.h"

#include "base/files.h"
#include "base/numbers.h"

#include <inttypes.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* ---- The folders of this process's groups ---- */

struct walk {
    const char *controller;
    void (*visit)(const char *folder, void *found);
    void *found;
    char version_1[PATH_MAX], version_2[PATH_MAX]; /* this process's group in each, or empty */
};

static void each_line(const char *path, void (*take)(struct walk *walk, char *line), struct walk *walk) {
    FILE *file = fopen(path, "re");
    if (!file)
        return;
    char *line = NULL;
    for (size_t room = 0; getline(&line, &room, file) > 0;) {
        line[strcspn(line, "\n")] = 0;
        take(walk, line);
    }
    free(line);
    fclose(file);
}

/* It uses up the list, which has commas between its words. */
static bool list_has(char *list, const char *word) {
    while (list)
        if (strcmp(strsep(&list, ","), word) == 0)
            return true;
    return false;
}

/* A line is "number:controllers:group". Version 2 names no controllers. */
static void take_membership(struct walk *walk, char *line) {
    strsep(&line, ":");
    char *controllers = strsep(&line, ":");
    if (line && !*controllers)
        snprintf(walk->version_2, PATH_MAX, "%s", line);
    else if (line && list_has(controllers, walk->controller))
        snprintf(walk->version_1, PATH_MAX, "%s", line);
}

/* The kernel writes a space, for one, as \040. */
static char *unescape(char *path) {
    char *to = path;
    for (const char *from = path; *from; to++) {
        bool octal = *from == '\\' && strspn(from + 1, "01234567") >= 3;
        *to = (char)(octal ? (from[1] - '0') << 6 | (from[2] - '0') << 3 | (from[3] - '0') : *from);
        from += octal ? 4 : 1;
    }
    *to = 0;
    return path;
}

/* Visits the group and those above it, as far as `root`, which is the one that is mounted. */
static void climb(const struct walk *walk, const char *group, const char *root, const char *mount) {
    size_t shared = strcmp(root, "/") == 0 ? 0 : strlen(root);
    char folder[PATH_MAX];
    if (!*group || strncmp(group, root, shared) != 0 || (group[shared] && group[shared] != '/') ||
        strncmp(group + shared, "/../", strlen("/../")) == 0 ||
        snprintf(folder, sizeof folder, "%s%s", mount, group + shared) >= PATH_MAX)
        return;
    walk->visit(folder, walk->found);
    for (char *slash; (slash = strrchr(folder + strlen(mount), '/'));) {
        *slash = 0;
        walk->visit(folder, walk->found);
    }
}

/* A line is "id parent device root mount options... - type source options". */
static void take_mount(struct walk *walk, char *line) {
    char *rest = strstr(line, " - cgroup");
    if (!rest)
        return;
    rest += strlen(" - ");
    for (int skipped = 0; skipped < 3; skipped++)
        strsep(&line, " ");
    char *root = strsep(&line, " "), *mount = strsep(&line, " "), *type = strsep(&rest, " ");
    strsep(&rest, " ");
    bool version_2 = strcmp(type, "cgroup2") == 0;
    if (mount && (version_2 || list_has(rest, walk->controller)))
        climb(walk, version_2 ? walk->version_2 : walk->version_1, unescape(root), unescape(mount));
}

/* A folder may be visited twice, or not exist. The usual place is tried even if /proc does not list it. */
static void each_group(const char *controller, void (*visit)(const char *folder, void *found), void *found) {
    struct walk walk = {controller, visit, found, .version_2 = "/"};
    each_line("/proc/self/cgroup", take_membership, &walk);
    climb(&walk, walk.version_2, "/", "/sys/fs/cgroup");
    each_line("/proc/self/mountinfo", take_mount, &walk);
}

/* ---- The limits. A folder has the files of one version, and the other's are simply missing. ---- */

static uint64_t number_in(const char *folder, const char *name, const char *key, uint64_t otherwise) {
    char path[PATH_MAX + NAME_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return read_number(path, key, 1, otherwise);
}

/* No limit is written as "max", as -1, or as a number near 2^63. */
static void tighten(uint64_t *limit, const char *folder, const char *name, const char *key) {
    uint64_t stated = number_in(folder, name, key, CGROUP_UNLIMITED);
    if (stated < *limit && stated < CGROUP_UNLIMITED / 2)
        *limit = stated;
}

/* The keys are those of version 1 and of version 2 for the same thing. */
static uint64_t bytes_held(const char *folder, const char *key_1, const char *key_2) {
    uint64_t bytes = number_in(folder, "memory.stat", key_1, 0);
    return bytes ? bytes : number_in(folder, "memory.stat", key_2, 0);
}

static void visit_memory(const char *folder, void *found) {
    struct cgroup_memory *limits = found;
    uint64_t limit = CGROUP_UNLIMITED;
    tighten(&limit, folder, "memory.max", "");
    tighten(&limits->swap, folder, "memory.swap.max", "");
    tighten(&limit, folder, "memory.limit_in_bytes", "");
    tighten(&limits->memory_and_swap, folder, "memory.memsw.limit_in_bytes", "");
    /* These two count the groups above the mount as well. */
    tighten(&limit, folder, "memory.stat", "hierarchical_memory_limit ");
    tighten(&limits->memory_and_swap, folder, "memory.stat", "hierarchical_memsw_limit ");
    if (limit == CGROUP_UNLIMITED)
        return;
    uint64_t held = bytes_held(folder, "total_rss ", "anon ") + bytes_held(folder, "total_shmem ", "shmem ");
    limits->memory = LESSER(limits->memory, limit);
    limits->spare = LESSER(limits->spare, limit - LESSER(held, limit));
}

struct cgroup_memory cgroup_memory(void) {
    struct cgroup_memory limits = {CGROUP_UNLIMITED, CGROUP_UNLIMITED, CGROUP_UNLIMITED, CGROUP_UNLIMITED};
    each_group("memory", visit_memory, &limits);
    return limits;
}

/* Of equal quotas it takes the higher group's, which more processes may share. */
static void visit_cpu(const char *folder, void *found) {
    struct cgroup_quota *tightest = found;
    uint64_t time = CGROUP_UNLIMITED;
    tighten(&time, folder, "cpu.max", "");
    tighten(&time, folder, "cpu.cfs_quota_us", "");
    if (time == CGROUP_UNLIMITED)
        return;
    char before_period[32]; /* cpu.max is "time period" */
    snprintf(before_period, sizeof before_period, "%" PRIu64 " ", time);
    uint64_t period =
        number_in(folder, "cpu.max", before_period, number_in(folder, "cpu.cfs_period_us", "", 0));
    struct stat group;
    if (period && (time + period - 1) / period <= tightest->cores && stat(folder, &group) == 0)
        *tightest = (struct cgroup_quota){(time + period - 1) / period, group.st_ino};
}

struct cgroup_quota cgroup_quota(void) {
    struct cgroup_quota tightest = {CGROUP_UNLIMITED, 0};
    each_group("cpu", visit_cpu, &tightest);
    return tightest;
}
