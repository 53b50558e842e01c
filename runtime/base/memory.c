#include "base/memory.h"

#include "base/cgroup.h"
#include "base/cpu.h"
#include "base/fatal.h"
#include "base/files.h"
#include "base/numbers.h"
#include "base/pages.h"
#include "base/peak.h"

#include <malloc.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sys/resource.h>
#include <unistd.h>

/* A sanitizer sees the bounds of a block only if it comes from malloc. */
#if SANITIZED
#define LEAST_MAPPED SIZE_MAX
#define LEAST_ALIGNED SIZE_MAX
#else
#define LEAST_MAPPED (HUGE_PAGE / 2)
#define LEAST_ALIGNED ((size_t)4096)
#endif

/* Processors fetch cache lines in pairs. A large block starts with a pair, so that threads can own whole
 * ones. */
enum { LINE = 128 };

/* The kernel promises memory that it lacks and kills the process later, so large wishes are checked. */
#define LEAST_CHECKED ((size_t)64 << 20)

struct header {
    size_t size;
    uint32_t pages; /* those of the run that follows the header, or 0 for malloc's memory */
    uint32_t lead;  /* the bytes of malloc's memory before the header */
};

static size_t round_up(size_t size, size_t unit) {
    return (size + unit - 1) / unit * unit;
}

static _Noreturn void refuse(double bytes) {
    fatal("out of memory: %.1f MiB more were wanted, on top of a peak of %.1f MiB in this rank; "
          "more ranks, on more machines, would each need less",
          bytes / (1 << 20), (double)peak_of_process() / (1 << 20));
}

/* The machine's figure, or the control group's if that is less. */
static uint64_t least_of(const char *key, uint64_t otherwise, uint64_t in_group) {
    uint64_t in_machine = read_number("/proc/meminfo", key, 1024, otherwise);
    return LESSER(in_machine, in_group);
}

static uint64_t limit_within(const struct cgroup_memory *group) {
    uint64_t limit =
        least_of("MemTotal:", CGROUP_UNLIMITED, group->memory) + least_of("SwapTotal:", 0, group->swap);
    limit = LESSER(limit, group->memory_and_swap);
    struct rlimit space;
    return getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur < limit ? space.rlim_cur : limit;
}

static size_t checked_size(size_t count, size_t size) {
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 4)
        refuse((double)count * (double)size);
    if (bytes >= LEAST_CHECKED) {
        struct cgroup_memory group = cgroup_memory();
        uint64_t spare =
            least_of("MemAvailable:", CGROUP_UNLIMITED, group.spare) + least_of("SwapFree:", 0, group.swap);
        if (bytes > spare || bytes > limit_within(&group))
            refuse((double)bytes);
    }
    return bytes;
}

static struct header header_of_mapped(size_t bytes, size_t length) {
    return (struct header){bytes, (uint32_t)(length / HUGE_PAGE), 0};
}

/* A block starts a little before its run, so that one which is never used takes no huge page. */
static char *run_of(struct header *header) {
    return (char *)header + -(uintptr_t)header % HUGE_PAGE;
}

enum contents { ANY, ZEROS };

/* Pages that are in memory already go only to the bytes that are `likely` to be touched. */
static void *map_block(size_t bytes, size_t likely, enum contents contents) {
    enum { COLOURS = 61 };
    size_t length = round_up(bytes, HUGE_PAGE), used = 0;
    char *start = pages_take(length, likely, &used);
    if (!start)
        refuse((double)bytes);
    size_t stale = contents == ZEROS ? LESSER(used, bytes) : 0;
#pragma omp parallel for schedule(static) if (stale > 2 * HUGE_PAGE)
    for (size_t at = 0; at < stale; at += HUGE_PAGE)
        memset(start + at, 0, LESSER(HUGE_PAGE, stale - at));
    /* Arrays that are walked together must not all start in the same cache set. */
    char *block = start - LINE * (1 + (uintptr_t)start / HUGE_PAGE * 7 % COLOURS);
    ((struct header *)block)[-1] = header_of_mapped(bytes, length);
    return block;
}

static void *allocate(size_t bytes, size_t likely, enum contents contents) {
    if (bytes >= LEAST_MAPPED)
        return map_block(bytes, likely, contents);
    size_t slack = bytes >= LEAST_ALIGNED ? LINE - 1 : 0, total = sizeof(struct header) + slack + bytes;
    char *start = contents != ANY ? calloc(1, total) : malloc(total);
    if (!start)
        refuse((double)bytes);
    uint8_t lead = (uint8_t)(-((uintptr_t)start + sizeof(struct header)) & slack);
    struct header *header = (struct header *)(start + lead);
    *header = (struct header){bytes, 0, lead};
    return header + 1;
}

void *memory_new(size_t count, size_t size) {
    return allocate(checked_size(count, size), SIZE_MAX, ANY);
}

void *memory_zeroed(size_t count, size_t size) {
    return allocate(checked_size(count, size), SIZE_MAX, ZEROS);
}

void *memory_reserved(size_t count, size_t size) {
    return allocate(checked_size(count, size), 0, ZEROS);
}

void *memory_at_most(size_t count, size_t likely_count, size_t size) {
    return allocate(checked_size(count, size), LESSER(likely_count, count) * size, ANY);
}

static void *extend_block(struct header *header, size_t bytes) {
    size_t lead = (size_t)(run_of(header) - (char *)header), length = round_up(bytes, HUGE_PAGE);
    char *start = pages_extend(run_of(header), lead, header->pages * HUGE_PAGE, length);
    if (!start)
        refuse((double)bytes);
    header = (struct header *)(start - lead);
    *header = header_of_mapped(bytes, length);
    return header + 1;
}

void *memory_resize(void *block, size_t count, size_t size) {
    if (!block)
        return memory_new(count, size);
    struct header *header = (struct header *)block - 1;
    size_t bytes;
    if (header->pages && !__builtin_mul_overflow(count, size, &bytes) && bytes <= header->size &&
        bytes >= LEAST_MAPPED) {
        size_t length = round_up(bytes, HUGE_PAGE);
        if (length < header->pages * HUGE_PAGE)
            pages_give_back(run_of(header) + length, header->pages * HUGE_PAGE - length);
        *header = header_of_mapped(bytes, length);
        return block;
    }
    bytes = checked_size(count, size);
    if (header->pages && bytes > header->size)
        return extend_block(header, bytes);
    void *moved = allocate(bytes, SIZE_MAX, ANY);
    memcpy(moved, block, bytes < header->size ? bytes : header->size);
    memory_free(block);
    return moved;
}

void memory_drop_front(void *block, size_t bytes) {
    struct header *header = block ? (struct header *)block - 1 : NULL;
    if (header && header->pages && (char *)block + bytes > run_of(header))
        pages_drop(run_of(header), (size_t)((char *)block + bytes - run_of(header)) / HUGE_PAGE * HUGE_PAGE);
}

void *memory_copy(const void *bytes, size_t count, size_t size) {
    void *copy = memory_new(count, size);
    return count ? memcpy(copy, bytes, count * size) : copy;
}

char *memory_format(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = memory_new(size, 1);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void memory_free(void *block) {
    if (!block)
        return;
    struct header *header = (struct header *)block - 1;
    if (header->pages)
        pages_free(run_of(header), header->pages * HUGE_PAGE);
    else
        free((char *)header - header->lead);
}

void memory_prepare(void) {
    enum { SPARE_HEAP = 8 << 20 };
    mallopt(M_MMAP_THRESHOLD, (int)HUGE_PAGE);
    mallopt(M_TRIM_THRESHOLD, SPARE_HEAP);
}

void memory_trim(void) {
    malloc_trim(0);
}

uint64_t memory_limit(void) {
    struct cgroup_memory group = cgroup_memory();
    return limit_within(&group);
}
