#include "program/outcome.h"

#include "base/memory.h"

void rows_free(struct rows *rows) {
    memory_free(rows->data);
    *rows = (struct rows){0};
}

void outcome_free(struct outcome *outcome) {
    rows_free(&outcome->rows);
    for (int i = 0; i < BSP_MAX_DECLARED; i++)
        buffer_free(&outcome->lists[i]);
    memory_free(outcome->steps);
    memory_free(outcome->ranks);
    *outcome = (struct outcome){0};
}
