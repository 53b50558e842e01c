/* What each superstep cost this rank, in a bounded number of rows. */
#ifndef ENGINE_LEDGER_H
#define ENGINE_LEDGER_H

#include "engine/engine.h"
#include "ranks/transfer.h"

struct ledger {
    struct buffer rows; /* struct step_record */
    int64_t stride;     /* supersteps to a row, less one */
    struct traffic booked;
    double booked_until;
};

/* Starts a superstep's entry. */
void ledger_open(struct ledger *ledger, int64_t superstep, int64_t active);

/* Adds the time and the traffic since the last call to the latest entry. */
void ledger_book(struct ledger *ledger, const struct traffic *traffic, enum step_mode mode);

/* Collective: hands the rows, summed over the ranks, to the outcome. */
void ledger_close(struct ledger *ledger, struct outcome *outcome, const struct ranks *ranks);

#endif
