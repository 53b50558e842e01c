#include "engine/global_reduce.h"

#include "engine/results/aggregators.h"

/* A summary as it travels. Only the numbers in use do: two for each channel, and one for each aggregator. */
struct record {
    uint8_t events;
    bool any_sleep, any_defer, conferring;
    uint32_t kept_back;
    uint64_t decisions;
    int64_t computed, awake, next_alarm, next_priority;
    bsp_number numbers[3 * BSP_MAX_DECLARED];
};

static void merge(void *into_record, const void *other_record, const void *context) {
    const struct program *program = context;
    struct record *into = into_record;
    const struct record *other = other_record;
    into->events |= other->events;
    if (into->decisions != other->decisions || into->conferring != other->conferring)
        into->events |= EVENT_DISCORD;
    into->kept_back |= other->kept_back;
    into->any_sleep |= other->any_sleep;
    into->any_defer |= other->any_defer;
    into->computed += other->computed;
    into->awake += other->awake;
    into->next_alarm = LESSER(into->next_alarm, other->next_alarm);
    into->next_priority = LESSER(into->next_priority, other->next_priority);
    int counts = 2 * program->channel_count;
    for (int i = 0; i < counts; i++)
        into->numbers[i].integer += other->numbers[i].integer;
    aggregators_merge(program, into->numbers + counts, other->numbers + counts);
}

static size_t record_size(const struct program *program) {
    return offsetof(struct record, numbers) +
           (size_t)(2 * program->channel_count + program->aggregator_count) * sizeof(bsp_number);
}

void global_reduce(struct summary *summary, const struct program *program, struct network *network) {
    const struct pending_turns *turns = &summary->turns;
    struct record record = {(uint8_t)summary->events, turns->any_sleep,
                            turns->any_defer,         false,
                            summary->kept_back,       summary->decisions,
                            summary->computed,        turns->awake,
                            turns->next_alarm,        .next_priority = turns->next_priority};
    size_t volume_bytes = (size_t)program->channel_count * sizeof *summary->volumes;
    size_t contribution_bytes = (size_t)program->aggregator_count * sizeof *summary->contributions;
    char *contributions = mempcpy(record.numbers, summary->volumes, volume_bytes);
    memcpy(contributions, summary->contributions, contribution_bytes);

    network_meet(network, &record, record_size(program), merge, program);

    summary->events = record.events;
    summary->kept_back = record.kept_back;
    summary->computed = record.computed;
    summary->turns = (struct pending_turns){record.awake, record.any_sleep, record.any_defer,
                                            record.next_alarm, record.next_priority};
    memcpy(summary->volumes, record.numbers, volume_bytes);
    memcpy(summary->contributions, contributions, contribution_bytes);
}

unsigned global_confer(unsigned events, uint64_t decisions, const struct program *program,
                       struct network *network) {
    struct record record = {(uint8_t)events, .conferring = true, .decisions = decisions};
    transfer_run_reducing(&network->transfer, &record, record_size(program), merge, program);
    return record.events;
}

bool summary_has_messages(const struct summary *summary, const struct program *program) {
    bool any = false;
    for (int i = 0; i < program->channel_count; i++)
        any |= summary->volumes[i].arcs || summary->volumes[i].messages;
    return any;
}
