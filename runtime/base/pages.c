#include "base/pages.h"

#include "base/numbers.h"

#include <pthread.h>
#include <stdbool.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Each moved page may become a mapping of its own, and the kernel allows some tens of thousands. */
enum { MOST_KEPT = 32, MOST_MOVED = 2048 };

static struct {
    pthread_mutex_t lock;
    char *pages[MOST_KEPT];
    size_t count;
} kept = {.lock = PTHREAD_MUTEX_INITIALIZER};

static char *map_aligned(size_t length) {
    length += PAGES_LEAD;
    char *raw = mmap(NULL, length + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (raw == MAP_FAILED)
        return NULL;
    size_t spare = -((uintptr_t)raw + PAGES_LEAD) % HUGE_PAGE;
    if (spare)
        munmap(raw, spare);
    munmap(raw + spare + length, HUGE_PAGE - spare);
    madvise(raw + spare, length, MADV_HUGEPAGE);
    return raw + spare + PAGES_LEAD;
}

/* One page at a time, since a run may span several of the kernel's mappings.
 * MPI libraries hook mremap, to forget what they have registered with a network card at the old address. The
 * hook of UCX 1.13 loses the new address. So the hooks hear of the page by a call that changes nothing, and
 * the move goes straight to the kernel. */
static bool move_page(char *from, char *to) {
    return mremap(from, HUGE_PAGE, HUGE_PAGE, 0) == from &&
           syscall(SYS_mremap, from, HUGE_PAGE, HUGE_PAGE, (long)(MREMAP_MAYMOVE | MREMAP_FIXED), to) != -1;
}

/* Moves kept pages to the start of a run, and says how many bytes of them. False if the system refuses. */
static bool reuse_kept(char *start, size_t length, size_t *used) {
    pthread_mutex_lock(&kept.lock);
    bool moved = true;
    for (*used = 0; moved && kept.count && *used < length; *used += HUGE_PAGE)
        moved = move_page(kept.pages[--kept.count], start + *used);
    pthread_mutex_unlock(&kept.lock);
    return moved;
}

char *pages_extend(char *start, size_t lead, size_t length, size_t new_length) {
    char *longer = map_aligned(new_length);
    if (!longer)
        return NULL;
    memcpy(longer - lead, start - lead, lead);
    munmap(start - PAGES_LEAD, PAGES_LEAD);
    bool many = length / HUGE_PAGE > MOST_MOVED;
    for (size_t at = 0; at < length; at += HUGE_PAGE) {
        if (!many && !move_page(start + at, longer + at))
            return NULL;
        if (many) {
            memcpy(longer + at, start + at, HUGE_PAGE);
            munmap(start + at, HUGE_PAGE);
        }
    }
    return reuse_kept(longer + length, new_length - length, &(size_t){0}) ? longer : NULL;
}

char *pages_take(size_t length, size_t most_used, size_t *used) {
    char *start = map_aligned(length);
    return !start || reuse_kept(start, LESSER(length, most_used), used) ? start : NULL;
}

/* A page that was never touched is not worth keeping. */
static bool is_resident(char *page) {
    unsigned char resident = 0;
    return mincore(page + HUGE_PAGE / 2, 1, &resident) == 0 && resident & 1;
}

void pages_give_back(char *start, size_t length) {
    pthread_mutex_lock(&kept.lock);
    for (; length && kept.count < MOST_KEPT && is_resident(start); start += HUGE_PAGE, length -= HUGE_PAGE)
        kept.pages[kept.count++] = start;
    pthread_mutex_unlock(&kept.lock);
    if (length)
        munmap(start, length);
}

void pages_drop(char *start, size_t length) {
    madvise(start, length, MADV_DONTNEED);
}

void pages_free(char *start, size_t length) {
    munmap(start - PAGES_LEAD, PAGES_LEAD);
    pages_give_back(start, length);
}
