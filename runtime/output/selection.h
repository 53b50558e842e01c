/* The columns that a job's table shows, and the order of its rows. */
#ifndef OUTPUT_SELECTION_H
#define OUTPUT_SELECTION_H

#include "dataset/columns.h"
#include "job/job.h"

struct sort_key {
    const struct column *column;
    bool falling;
};

/* Rows that tie in all keys are in the order of what they show. */
struct selection {
    struct buffer shown; /* struct column * */
    struct buffer keys;  /* struct sort_key */
    int64_t limit;       /* 0: none */
};

/* From the vertices' columns, or those of a program's own rows. `top` is the program's first, or NULL. Free
 * the selection even if this fails. */
bool selection_make(struct selection *selection, const struct job *job, struct columns *columns,
                    const struct column *top, struct fault *fault);
void selection_free(struct selection *selection);

#endif
