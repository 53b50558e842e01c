/* The job's keys that say how it is spread over the machine. None of them changes an answer. */
#ifndef JOB_LAYOUT_H
#define JOB_LAYOUT_H

/* Files hold these numbers. */
enum partitioner {
    PARTITIONER_AUTO,
    PARTITIONER_METIS,
    PARTITIONER_RANGE,
    PARTITIONER_HASH,
    PARTITIONER_REGIONS,
    PARTITIONER_SCOTCH,
    PARTITIONER_STORED /* runs of a .bspg file's rows, which a job cannot ask for */
};

enum exchange_mode { EXCHANGE_HUBS, EXCHANGE_HIERARCHICAL, EXCHANGE_FLAT };

/* As a job writes them; each list ends in NULL. */
extern const char *const partitioner_names[], *const exchange_names[];

static inline const char *partitioner_name(enum partitioner method) {
    return method == PARTITIONER_STORED ? "stored" : partitioner_names[method];
}

enum { MOST_PARTITIONS = 1 << 24, MOST_THREADS = 4096 };

/* All zero is the defaults. */
struct layout {
    int partitions;
    int threads;
    int ranks_per_node;
    enum partitioner partitioner;
    enum exchange_mode exchange;
};

#endif
