#include "read/promise.h"

#include <inttypes.h>

struct promise promise_of(const struct reading *reading) {
    return (struct promise){reading->claim, reading->claim_line, reading->row_noun, reading->claim_force,
                            true};
}

static void check_rows(const struct promise *promise, int64_t rows, const char *path, bool is_whole,
                       struct fault *warning, struct fault *fault) {
    int64_t claimed = promise->claim.rows;
    if (promise->force == CLAIM_IN_COMMENT) {
        if (is_whole)
            fault_record(warning, STATUS_BAD_INPUT,
                         "%s:%lld: the comment says %" PRId64 " %s, but the file has %" PRId64, path,
                         promise->line, claimed, promise->noun, rows);
    } else if (promise->force == CLAIM_OF_EDGES_OR_ARCS &&
               (claimed == 2 * rows || (rows % 2 == 0 && claimed == rows / 2))) {
        fault_record(warning, STATUS_BAD_INPUT,
                     "%s:%lld: the header says %" PRId64 " %s, but the file has %" PRId64 "; %s", path,
                     promise->line, claimed, promise->noun, rows,
                     claimed > rows ? "either the count is of both directions, or half the file is lost"
                                    : "it may list both directions");
    } else {
        fault_record(fault, STATUS_BAD_INPUT,
                     "%s:%lld: the header says %" PRId64 " %s, but the file has %" PRId64, path,
                     promise->line, claimed, promise->noun, rows);
    }
}

void promise_check(const struct promise *promise, const struct tally *tally, const char *path, bool is_whole,
                   struct fault *warning, struct fault *fault) {
    if (!promise->made)
        return;
    if (promise->claim.rows >= 0 && promise->claim.rows != tally->rows)
        check_rows(promise, tally->rows, path, is_whole, warning, fault);
    else if (promise->claim.entries >= 0 && promise->claim.entries != tally->entries)
        fault_record(fault, STATUS_BAD_INPUT,
                     "%s:%lld: the header says %" PRId64 " edges, which is %" PRId64
                     " neighbours in all, but the file lists %" PRId64,
                     path, promise->line, promise->claim.entries / 2, promise->claim.entries, tally->entries);
    else if (tally->balance)
        fault_record(fault, STATUS_BAD_INPUT,
                     "%s: METIS's format lists each edge at both its ends, with one weight, but this file is "
                     "not symmetric",
                     path);
}
