#include "program/outcome.h"

#include "base/memory.h"

void outcome_free(struct outcome *outcome) {
    memory_free(outcome->rows.data);
    memory_free(outcome->rows.ids);
    memory_free(outcome->steps);
    memory_free(outcome->ranks);
    *outcome = (struct outcome){0};
}
