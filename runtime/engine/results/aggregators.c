#include "engine/results/aggregators.h"

#include "engine/combine/numbers.h"

void aggregators_reset(const struct program *program, bsp_number *values) {
    const bsp_aggregator *declared = program->declared->aggregators;
    for (int i = 0; i < program->aggregator_count; i++)
        values[i] = number_identity(declared[i].type, declared[i].combiner);
}

static void merge(const bsp_aggregator *declared, bsp_number *into, const bsp_number *more) {
    if (declared->type != BSP_LIST)
        number_kernels(declared->type, declared->combiner, false)->combine(into, more);
}

void aggregators_merge(const struct program *program, bsp_number *into, const bsp_number *more) {
    for (int i = 0; i < program->aggregator_count; i++)
        merge(&program->declared->aggregators[i], &into[i], &more[i]);
}

void aggregators_total(const struct program *program, bsp_number *totals, const bsp_number *contributions) {
    const bsp_aggregator *declared = program->declared->aggregators;
    for (int i = 0; i < program->aggregator_count; i++) {
        if (declared[i].keep || declared[i].result)
            merge(&declared[i], &totals[i], &contributions[i]);
        else
            totals[i] = contributions[i];
    }
}
