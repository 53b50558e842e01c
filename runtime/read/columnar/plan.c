#include "read/columnar/plan.h"

struct part_plan part_plan_of(const struct part *part, const struct text_list *missing) {
    struct part_plan plan = {part, missing, .slots = (int)part->header.count};
    for (size_t i = 0; i < missing->count; i++)
        plan.lacks_by_number |= field_is_number(field_of(missing->items[i]));
    return plan;
}

static struct use *use_of(struct part_plan *plan, int column) {
    for (size_t i = BUFFER_COUNT(&plan->uses, struct use); i--;)
        if (BUFFER_ITEMS(&plan->uses, struct use)[i].column == column)
            return &BUFFER_ITEMS(&plan->uses, struct use)[i];
    BUFFER_PUSH(&plan->uses, struct use, (struct use){column, plan->lacks_by_number, 0, column});
    return &BUFFER_ITEMS(&plan->uses, struct use)[BUFFER_COUNT(&plan->uses, struct use) - 1];
}

size_t part_plan_add(struct part_plan *plan, int column, bool spelled) {
    struct use *use = use_of(plan, column);
    use->spelled |= spelled;
    return (size_t)(use - BUFFER_ITEMS(&plan->uses, struct use));
}

void part_plan_add_tests(struct part_plan *plan, const struct picks *picks) {
    for (size_t i = 0; picks && i < BUFFER_COUNT(&picks->tests, struct test); i++) {
        const struct test *test = &BUFFER_ITEMS(&picks->tests, struct test)[i];
        part_plan_add(plan, test->field, !kind_is_number(test->value.kind));
    }
}

/* A column that is wanted despite its flaw, as all are for a .bspg, gets a slot that stays empty. So does one
 * of nulls, which may stand for lists. */
void part_plan_add_columns(struct part_plan *plan, struct picks *picks) {
    for (size_t i = 0; picks && i < BUFFER_COUNT(&picks->columns, struct pick); i++) {
        struct pick *pick = &BUFFER_ITEMS(&picks->columns, struct pick)[i];
        const struct column *column = pick->column;
        if (column->flaw || part_has_only_nulls(plan->part, pick->field)) {
            pick->field = plan->slots++;
        } else if (!column->items) {
            part_plan_add(plan, pick->field, column->kind == CELL_TEXT);
        } else {
            struct use *use = use_of(plan, pick->field);
            if (!use->items) {
                *use = (struct use){pick->field, false, column->items, plan->slots};
                plan->slots += (int)column->items;
            }
            pick->field = use->slot + (int)column->item;
        }
    }
}

void part_plan_free(struct part_plan *plan) {
    buffer_free(&plan->uses);
}
