/* The files of a dataset. */
#ifndef READ_LISTING_H
#define READ_LISTING_H

#include "base/buffer.h"
#include "job/dataset_spec.h"
#include "ranks/ranks.h"

struct listing {
    struct buffer paths; /* char *, with each folder replaced by its part files in order of name */
    size_t edge_files;   /* those of the vertices follow */
    bool has_pipe;       /* which can be read only once */
};

/* Collective. All ranks must see the same files. Free it even if this fails. */
bool listing_make(struct listing *listing, const struct dataset_spec *spec, const struct ranks *ranks,
                  struct fault *fault);
void listing_free(struct listing *listing);

/* Whether what has this name in a dataset's folder is part of the dataset. */
bool listing_takes(const char *name);

static inline size_t listing_count(const struct listing *listing) {
    return BUFFER_COUNT(&listing->paths, char *);
}

static inline char **listing_paths(const struct listing *listing) {
    return BUFFER_ITEMS(&listing->paths, char *);
}

#endif
