/* One pass of a rank over a dataset's files. There is another only if their first rows were misleading.
 * Private to this folder. */
#ifndef READ_PASS_H
#define READ_PASS_H

#include "read/formats/row_groups.h"
#include "read/listing.h"
#include "read/promise.h"

struct pass {
    const struct dataset_spec *spec;
    const struct ranks *ranks;
    struct console *console;
    const struct listing *listing;
    struct columns *columns; /* of both tables */
    bool want_weights;
    unsigned rereads;
    bool heads_only; /* of each table's first file with rows */

    struct sink *sinks;            /* one for each thread */
    struct reading first;          /* without its input; `has_rows` once there is one */
    struct reading first_vertices; /* likewise */
    struct row_groups waiting;
    struct findings findings;
    int64_t vertex_count;
    struct tally *tallies;
    struct promise *promises;
    struct fault faults[NOTE_KINDS]; /* this rank's */
    unsigned asked;                  /* the reread that its error asks for */
};

/* Keeps the fields up to `heads_only`, and sets the others. */
void pass_start(struct pass *pass);
void pass_free(struct pass *pass);

/* Each parses this rank's share into the sinks. */
void pass_read_edges(struct pass *pass);
void pass_read_vertices(struct pass *pass);

/* Collective, after an error: whether it asks for a way of reading that has not been tried. */
bool pass_learn(struct pass *pass, const struct fault *first);

/* Gives the warnings about the files' first rows. */
void pass_warn(const struct pass *pass);

/* Collective: holds the files to their headers, and the first row to the doubt about it. */
bool pass_check(struct pass *pass, struct fault *fault);

/* Sets `how_read`, once the direction is known. */
void pass_describe(const struct pass *pass, struct dataset_facts *facts);

/* The bytes that all ranks could hold, were all machines like this one. */
double memory_in_all(const struct ranks *ranks);

#endif
