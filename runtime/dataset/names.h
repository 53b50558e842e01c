/* The names of a graph whose vertices are known by text, or the distinct texts of a column. A name's id is
 * its place in byte order, and each rank holds one run of that order. */
#ifndef DATASET_NAMES_H
#define DATASET_NAMES_H

#include "base/buffer.h"
#include "ranks/ranks.h"

/* Texts end to end: text i is the bytes from offsets[i] to offsets[i + 1]. They are UTF-8, without NUL. */
struct texts {
    size_t count;
    size_t *offsets;
    char *bytes;
};

struct names {
    int64_t count;
    int64_t *starts; /* rank r holds the ids from starts[r] to starts[r + 1] */
    struct texts held;
    int64_t first_held;
    struct buffer all;   /* on several ranks, if they are few: every name, each with a NUL */
    char *mark;          /* goes before an id that has no name; no name starts with it */
    bool like_no_vertex; /* some name reads like an id that stands for no vertex */
    int sharers;         /* beside its first holder */
};

/* Collective. Takes this rank's run of the order. */
struct names *names_hold(struct texts held, const struct ranks *ranks);

/* Collective: the names of any ids, which may repeat and differ between ranks. If `names` is NULL, they are
 * digits. An id that has no name, as a program may add, comes back as "id:" and its digits, and never equals
 * a name. The ids that programs use for no vertex, the negative ones and the greatest, stay bare digits where
 * they can. */
void names_of(const struct names *names, const struct ranks *ranks, const int64_t *ids, size_t count,
              struct texts *found);

/* For a rank that can no longer ask the others, so safe in a signal handler. NULL unless this rank has the
 * name. */
const char *names_peek(const struct names *names, int64_t id, size_t *length);

/* Appends every name, each with a NUL, if they fit one MiB. */
void names_list_if_few(const struct names *names, struct buffer *list);

/* What stands before the digits of an id that has no name. `names` may be NULL. */
const char *names_mark(const struct names *names, int64_t id);

static inline bool names_cover(const struct names *names, int64_t id) {
    return names && id >= 0 && id < names->count;
}

/* Collective, with the same name on every rank: its id, or -1. */
int64_t names_find(const struct names *names, const struct ranks *ranks, const char *name);

/* Likewise: how many names come before it. */
int64_t names_count_below(const struct names *names, const struct ranks *ranks, const char *name);

/* Gives them one more holder. They go when each has called names_free. NULL stays NULL. */
struct names *names_share(struct names *names);

void texts_free(struct texts *texts);
void names_free(struct names *names);

#endif
