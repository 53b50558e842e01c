#include "engine/results/result_lists.h"

#include "base/memory.h"
#include "base/sort.h"
#include "engine/combine/numbers.h"

#include <stdlib.h>

void result_lists_add(struct result_lists *lists, const struct program *program, struct list_item item) {
    const bsp_aggregator *declared = &program->declared->aggregators[item.aggregator];
    size_t count = BUFFER_COUNT(&lists->items, struct list_item), at = count;
    if (declared->combiner)
        at = id_map_claim(&lists->places, item.place * BSP_MAX_DECLARED + item.aggregator, (uint32_t)count);
    if (at < count)
        number_kernels(declared->item, declared->combiner, false)
            ->combine(&BUFFER_ITEMS(&lists->items, struct list_item)[at].value, &item.value);
    else if (declared->combiner || lists->counts[item.aggregator]++ <= BSP_MAX_ITEMS)
        BUFFER_PUSH(&lists->items, struct list_item, item);
}

void result_lists_add_all(struct result_lists *lists, const struct program *program, const char *items,
                          size_t size) {
    for (size_t at = 0; at < size; at += sizeof(struct list_item)) {
        struct list_item item;
        memcpy(&item, items + at, sizeof item);
        result_lists_add(lists, program, item);
    }
}

static int compare_items(const void *one, const void *other, void *context) {
    const struct list_item *a = one, *b = other;
    const bsp_aggregator *declared = context;
    if (a->aggregator != b->aggregator || a->place != b->place)
        return a->aggregator != b->aggregator ? ORDER(a->aggregator, b->aggregator)
                                              : ORDER(a->place, b->place);
    return declared[a->aggregator].item == BSP_REAL
               ? ORDER(sort_key_of_real(a->value.real), sort_key_of_real(b->value.real))
               : ORDER(a->value.integer, b->value.integer);
}

/* A place that nothing has come to holds what an aggregator starts with. */
static void list_in_order(struct buffer *items, const struct program *program, struct buffer *lists) {
    const bsp_aggregator *aggregators = program->declared->aggregators;
    size_t count = BUFFER_COUNT(items, struct list_item);
    if (count)
        qsort_r(items->data, count, sizeof(struct list_item), compare_items, (void *)aggregators);
    for (size_t i = 0; i < count; i++) {
        struct list_item item = BUFFER_ITEMS(items, struct list_item)[i];
        const bsp_aggregator *declared = &aggregators[item.aggregator];
        struct buffer *list = &lists[item.aggregator];
        while (declared->combiner && (int64_t)BUFFER_COUNT(list, bsp_number) < item.place)
            BUFFER_PUSH(list, bsp_number, number_identity(declared->item, declared->combiner));
        BUFFER_PUSH(list, bsp_number, item.value);
    }
}

bool result_lists_finish(const struct result_lists *lists, const struct program *program,
                         const struct ranks *ranks, struct outcome *outcome, struct fault *fault) {
    bool any = false;
    for (int i = 0; i < program->aggregator_count; i++) {
        const bsp_aggregator *declared = &program->declared->aggregators[i];
        any |= declared->type == BSP_LIST;
        if (declared->type == BSP_LIST && ranks_reduce(ranks, REDUCE_SUM, lists->counts[i]) > BSP_MAX_ITEMS)
            return fault_set(fault, STATUS_FAILED,
                             "%s: the result \"%s\" has more than %d items; so many belong in the table",
                             program->name, declared->result, BSP_MAX_ITEMS);
    }
    if (!any)
        return true;
    struct buffer gathered = {0};
    struct result_lists all = {0};
    ranks_gather_buffer(ranks, lists->items.data, lists->items.size, &gathered);
    result_lists_add_all(&all, program, gathered.data, gathered.size);
    buffer_free(&gathered);
    list_in_order(&all.items, program, outcome->lists);
    result_lists_free(&all);
    return true;
}

void result_lists_free(struct result_lists *lists) {
    buffer_free(&lists->items);
    id_map_free(&lists->places);
    *lists = (struct result_lists){0};
}
