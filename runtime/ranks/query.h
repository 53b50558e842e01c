/* Questions of a fixed size to other ranks, with their answers in the same order. */
#ifndef RANKS_QUERY_H
#define RANKS_QUERY_H

#include "ranks/transfer.h"

struct query {
    size_t count;
    const int *owners; /* whom to ask each */
    const void *questions;
    size_t question_size, answer_size;
    void (*answer)(const void *context, const void *question, void *answer);
    const void *context;
};

/* Collective. */
void query_run(struct transfer *transfer, const struct query *query, void *answers);

#endif
