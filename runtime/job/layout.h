/* The job's keys that say how it is spread over the machine. None of them changes an answer. */
#ifndef JOB_LAYOUT_H
#define JOB_LAYOUT_H

enum partitioner { PARTITIONER_AUTO, PARTITIONER_METIS, PARTITIONER_RANGE, PARTITIONER_HASH };
enum exchange_mode { EXCHANGE_HUBS, EXCHANGE_HIERARCHICAL, EXCHANGE_FLAT };

/* As a job writes them; each list ends in NULL. */
extern const char *const partitioner_names[], *const exchange_names[];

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
