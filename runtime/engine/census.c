/* A superstep's one collective: who is awake, what is on its way, and all the aggregators. */
#include "base/clock.h"
#include "engine/state.h"

/* A record is these words, two for each channel, and one for each aggregator. */
enum { FLAGS, COMPUTED, AWAKE, NEXT_ALARM, NEXT_PRIORITY, CHANNELS };

static void aggregate(const bsp_aggregator *aggregator, bsp_number *into, const bsp_number *more) {
    kernels_combiner(aggregator->type, aggregator->combiner)(into, more);
}

static int tallies_at(const struct engine *engine) {
    return CHANNELS + 2 * engine->channel_count;
}

static void merge(void *into_record, const void *other_record, const void *context) {
    const struct engine *engine = context;
    bsp_number *into = into_record;
    const bsp_number *other = other_record;
    into[FLAGS].integer |= other[FLAGS].integer;
    for (int i = COMPUTED; i < tallies_at(engine); i++) {
        bool least = i == NEXT_ALARM || i == NEXT_PRIORITY;
        into[i].integer =
            least ? LESSER(into[i].integer, other[i].integer) : into[i].integer + other[i].integer;
    }
    for (int i = 0, at = tallies_at(engine); i < engine->aggregator_count; i++, at++)
        aggregate(&engine->program->aggregators[i], &into[at], &other[at]);
}

static void count_worker(struct engine *engine, struct worker *worker, bsp_number *record, bool tallied) {
    record[FLAGS].integer |= (worker->fault.status ? CENSUS_FAULT : 0) |
                             (worker->changes.size ? CENSUS_CHANGES : 0) |
                             (worker->remarks.size ? CENSUS_REMARKS : 0);
    for (int i = 0; tallied && i < engine->aggregator_count; i++) {
        const bsp_aggregator *aggregator = &engine->program->aggregators[i];
        aggregate(aggregator, &record[tallies_at(engine) + i], &worker->batch.tallies[i].value);
        worker->batch.tallies[i].value = number_identity(aggregator->type, aggregator->combiner);
    }
    buffer_append(&engine->rows, worker->rows.data, worker->rows.size);
    worker->rows.size = 0;
}

void census_take(struct engine *engine, int64_t computed, int64_t flags, bool tallied) {
    struct stage *stage = &engine->stage;
    struct pending_turns pending = schedule_pending(stage->schedule);
    flags |= (pending.any_sleep ? CENSUS_SLEEPERS : 0) | (pending.any_defer ? CENSUS_DEFERRED : 0);
    bsp_number record[CHANNELS + 3 * BSP_MAX_DECLARED] = {
        {flags}, {computed}, {pending.awake}, {pending.next_alarm}, {pending.next_priority}};
    bsp_number *tallies = record + tallies_at(engine);
    for (int i = 0; i < engine->aggregator_count; i++)
        tallies[i] =
            number_identity(engine->program->aggregators[i].type, engine->program->aggregators[i].combiner);
    for (int thread = 0; thread < engine->threads; thread++)
        count_worker(engine, &stage->workers[thread], record, tallied);
    delivery_count(stage->delivery, (struct channel_volume *)&record[CHANNELS]);
    network_reduce(&engine->network, record,
                   (size_t)(tallies_at(engine) + engine->aggregator_count) * sizeof *record, merge, engine);
    engine->census =
        (struct census){record[FLAGS].integer,      record[COMPUTED].integer,      record[AWAKE].integer,
                        record[NEXT_ALARM].integer, record[NEXT_PRIORITY].integer, false};
    for (int i = 0; i < engine->channel_count; i++) {
        engine->census.volumes[i].arcs = record[CHANNELS + 2 * i].integer;
        engine->census.volumes[i].messages = record[CHANNELS + 2 * i + 1].integer;
        engine->census.messages |= engine->census.volumes[i].arcs || engine->census.volumes[i].messages;
    }
    for (int i = 0; tallied && i < engine->aggregator_count; i++) {
        const bsp_aggregator *aggregator = &engine->program->aggregators[i];
        if (aggregator->keep || aggregator->result)
            aggregate(aggregator, &engine->moment.totals[i], &tallies[i]);
        else
            engine->moment.totals[i] = tallies[i];
    }
}
