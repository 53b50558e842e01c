/* Which of a part's columns are read, and how. */
#ifndef READ_COLUMNAR_PLAN_H
#define READ_COLUMNAR_PLAN_H

#include "read/cells/picks.h"
#include "read/columnar/part.h"

struct use {
    int column;
    bool spelled; /* its numbers are needed as text too */
    size_t items; /* of a list, which are a row's values from `slot` on; else 0 */
    int slot;
};

struct part_plan {
    const struct part *part;
    const struct text_list *missing;
    bool lacks_by_number; /* a number may be listed as missing */
    struct buffer uses;   /* struct use */
    int slots;            /* one for each column, and then those for items */
};

struct part_plan part_plan_of(const struct part *part, const struct text_list *missing);

/* For a column that has cells. Returns its place among the uses. */
size_t part_plan_add(struct part_plan *plan, int column, bool spelled);

/* `picks` may be NULL. The second points the picks of a list's items at their slots. */
void part_plan_add_tests(struct part_plan *plan, const struct picks *picks);
void part_plan_add_columns(struct part_plan *plan, struct picks *picks);

void part_plan_free(struct part_plan *plan);

#endif
