/* What each superstep cost this rank, in a bounded number of rows. */
#ifndef ENGINE_SUPERSTEP_STATS_H
#define ENGINE_SUPERSTEP_STATS_H

#include "program/outcome.h"
#include "ranks/transfer.h"

struct superstep_stats {
    struct buffer rows;     /* struct step_record */
    int64_t stride;         /* supersteps to a row, less one */
    struct traffic counted; /* what the rows hold so far */
    double counted_until;   /* its user sets this to the start of the run */
};

/* Starts a superstep's entry. */
void superstep_stats_begin(struct superstep_stats *stats, int64_t superstep, int64_t active);

/* Adds the time and the traffic since the last call to the latest entry. */
void superstep_stats_add(struct superstep_stats *stats, const struct traffic *traffic, enum step_mode mode);

/* Collective: hands the rows, summed over the ranks, to the outcome. */
void superstep_stats_report(struct superstep_stats *stats, struct outcome *outcome,
                            const struct ranks *ranks);

void superstep_stats_free(struct superstep_stats *stats);

#endif
