#include "engine/save/contraction.h"

#include "base/memory.h"
#include "graph/shrink/by_label.h"
#include "partition/deliver.h"
#include "ranks/query.h"

enum { ITEMS_PER_TASK = 1024, MEMBERS_AHEAD = 16 };

/* A record is two ids and a state. Its head keeps the state as aligned as any type needs, if its size does.
 */
struct record {
    bsp_id to, other;
    char state[];
};

static size_t record_size(size_t state_size) {
    return sizeof(struct record) + (state_size + sizeof(bsp_id) - 1) / sizeof(bsp_id) * sizeof(bsp_id);
}

static void add_record(struct buffer *records, bsp_id to, bsp_id other, const char *state,
                       size_t state_size) {
    struct record *record =
        memset(buffer_extend(records, record_size(state_size)), 0, record_size(state_size));
    *record = (struct record){to, other};
    memcpy(record->state, state, state_size);
}

/* Some bytes of each own vertex's state. */
struct member {
    const struct graph *graph;
    const char *first;
    size_t stride, size;
};

static void tell_member(const void *context, const void *id, void *answer) {
    const struct member *member = context;
    copy_item(answer, member->first + graph_own_slot(member->graph, LOAD(bsp_id, id)) * member->stride,
              member->size);
}

/* Collective, for memory_free: those bytes of each group's state. */
static void *ask_groups(const struct grouping *groups, const struct instance *instance, size_t offset,
                        size_t size) {
    struct transfer *transfer = &instance->settings.network->transfer;
    struct member member = {instance->graph, states_array(instance->states) + offset,
                            instance->settings.program->state_size, size};
    char *answers = memory_new(groups->count, size);
    if (transfer->ranks->size == 1) {
#pragma omp parallel for schedule(static) if (groups->count > ITEMS_PER_TASK)
        for (slot_t group = 0; group < groups->count; group++)
            tell_member(&member, &groups->labels[group], answers + group * size);
        return answers;
    }
    int *owners =
        rank_finder_find_all(graph_rank_finder(instance->graph), transfer, groups->labels, groups->count);
    query_run(
        transfer,
        &(struct query){groups->count, owners, groups->labels, sizeof(bsp_id), size, tell_member, &member},
        answers);
    memory_free(owners);
    return answers;
}

/* The members of the smaller graph's own vertices, with their states. */
struct all_members {
    size_t count, stride;
    const char *states;
    const slot_t *groups;
    const bsp_id *ids;
};

/* For memory_free: where each group's members end, as places in `sorted`. */
static size_t *sort_by_group(const struct all_members *m, slot_t groups, struct keyed *sorted) {
    size_t *ends = NEW_ZEROED(size_t, (size_t)groups + 1);
    for (size_t i = 0; i < m->count; i++)
        ends[m->groups[i] + 1]++;
    for (slot_t group = 0; group < groups; group++)
        ends[group + 1] += ends[group];
    for (size_t i = 0; i < m->count; i++)
        sorted[ends[m->groups[i]]++] = (struct keyed){sort_key_of(m->ids[i]), i};
    return ends;
}

static void add_in_order(const struct all_members *m, const struct program *program, slot_t groups,
                         char *states) {
    struct keyed *sorted = NEW(struct keyed, m->count);
    size_t *ends = sort_by_group(m, groups, sorted);
#pragma omp parallel for schedule(dynamic) if (m->count > ITEMS_PER_TASK)
    for (size_t start = 0; start < groups; start += ITEMS_PER_TASK) {
        size_t stop = LESSER(start + ITEMS_PER_TASK, groups), next = start ? ends[start - 1] : 0;
        for (size_t group = start; group < stop; group++) {
            sort_keyed(sorted + next, ends[group] - next, NULL);
            for (; next < ends[group]; next++) {
                __builtin_prefetch(
                    m->states + sorted[LESSER(next + MEMBERS_AHEAD, ends[stop - 1] - 1)].value * m->stride);
                program->declared->add_member(states + group * program->state_size,
                                              m->states + sorted[next].value * m->stride);
            }
        }
    }
    memory_free(ends);
    memory_free(sorted);
}

/* Collective: the members' states travel to their groups' ranks first. */
static void add_far_members(const struct instance *instance, const struct grouping *grouping,
                            const struct graph *smaller, char *states) {
    const struct graph *graph = instance->graph;
    size_t size = instance->settings.program->state_size, stride = record_size(size);
    struct buffer records = {0};
    for (slot_t slot = 0; slot < graph->owned; slot++)
        add_record(&records, grouping->labels[grouping->group_of[slot]], graph->ids[slot],
                   states_array(instance->states) + slot * size, size);
    partition_deliver_buffer(smaller->partition, graph->ranks, &records, stride, false);
    size_t count = records.size / stride;
    slot_t *groups = NEW(slot_t, count);
    bsp_id *ids = NEW(bsp_id, count);
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < count; i++) {
        const struct record *record = (const struct record *)(records.data + i * stride);
        groups[i] = graph_own_slot(smaller, record->to);
        ids[i] = record->other;
    }
    add_in_order(&(struct all_members){count, stride, count ? records.data + sizeof(struct record) : NULL,
                                       groups, ids},
                 instance->settings.program, smaller->owned, states);
    memory_free(ids);
    memory_free(groups);
    buffer_free(&records);
}

/* Collective, for memory_free: the states of the smaller graph's own vertices. On a lone rank, their slots
 * are the grouping's numbers. */
static char *add_members(const struct instance *instance, const struct grouping *grouping,
                         const struct graph *smaller) {
    const struct program *program = instance->settings.program;
    const struct graph *graph = instance->graph;
    char *states = memory_zeroed(smaller->owned, program->state_size);
    if (program->declared->add_member && graph->ranks->size > 1)
        add_far_members(instance, grouping, smaller, states);
    else if (program->declared->add_member)
        add_in_order(&(struct all_members){graph->owned, program->state_size, states_array(instance->states),
                                           grouping->group_of, graph->ids},
                     program, smaller->owned, states);
    return states;
}

static struct grouping group_by_member(const struct instance *instance, size_t offset) {
    slot_t owned = instance->graph->owned;
    bsp_id *labels = NEW(bsp_id, owned);
#pragma omp parallel for schedule(static) if (owned > ITEMS_PER_TASK)
    for (slot_t slot = 0; slot < owned; slot++)
        labels[slot] = LOAD(bsp_id, states_array(instance->states) +
                                        slot * instance->settings.program->state_size + offset);
    struct grouping grouping = grouping_of(labels, owned);
    memory_free(labels);
    return grouping;
}

/* Takes the states. */
static void put_states(struct instance *instance, char *states) {
    memcpy(states_array(instance->states), states,
           instance->graph->owned * instance->settings.program->state_size);
    memory_free(states);
}

void contraction_apply(struct contraction *contraction, size_t offset, struct changed_graph *changed,
                       struct instance *instance) {
    const struct graph *graph = instance->graph;
    const struct view *view = &instance->view;
    struct grouping grouping = group_by_member(instance, offset);
    struct graph smaller;
    memory_free(
        graph_contract(&smaller, &(struct labelled_graph){graph, &view->ways[BSP_OUT],
                                                          view->symmetric ? NULL : &view->ways[BSP_IN],
                                                          &grouping, graph->partition}));
    smaller.values = graph->values ? NEW(double, smaller.owned) : NULL;
    for (slot_t slot = 0; graph->values && slot < smaller.owned; slot++)
        smaller.values[slot] = NAN;
    char *states = add_members(instance, &grouping, &smaller);
    if (contraction_holds(contraction)) {
        bsp_id *labels = ask_groups(&contraction->groups, instance, offset, sizeof *labels);
        memory_free(contraction->groups.labels);
        contraction->groups.labels = labels;
        grouping_free(&grouping);
    } else {
        *contraction = (struct contraction){states_release(instance->states), grouping};
    }
    instance->settings.first = NULL;
    changed_graph_replace(changed, &smaller, &(struct origins){0}, instance);
    put_states(instance, states);
}

void contraction_undo(struct contraction *contraction, struct changed_graph *changed,
                      struct instance *instance) {
    const struct graph *first = &changed->load->graph;
    struct instance_settings settings = instance->settings;
    const struct grouping *groups = &contraction->groups;
    size_t size = settings.program->state_size;
    if (settings.program->declared->carry_back) {
        char *states = ask_groups(groups, instance, 0, size);
#pragma omp parallel for schedule(static, ITEMS_PER_TASK)
        for (slot_t slot = 0; slot < first->owned; slot++)
            settings.program->declared->carry_back(contraction->states + slot * size,
                                                   states + groups->group_of[slot] * size,
                                                   groups->labels[groups->group_of[slot]]);
        memory_free(states);
    }
    instance_free(instance);
    changed_graph_free(changed);
    settings.first = first;
    instance_plan_routes(instance, settings, first);
    instance_init(instance);
    put_states(instance, contraction->states);
    contraction->states = NULL;
    contraction_free(contraction);
}

void contraction_free(struct contraction *contraction) {
    memory_free(contraction->states);
    grouping_free(&contraction->groups);
    *contraction = (struct contraction){0};
}

struct buffer contraction_save(const struct contraction *contraction, const struct graph *first,
                               size_t state_size) {
    struct buffer records = {0};
    for (slot_t slot = 0; contraction_holds(contraction) && slot < first->owned; slot++)
        add_record(&records, first->ids[slot], contraction->groups.labels[contraction->groups.group_of[slot]],
                   contraction->states + slot * state_size, state_size);
    return records;
}

void contraction_restore(struct contraction *contraction, struct buffer *records, const struct graph *first,
                         size_t state_size) {
    size_t stride = record_size(state_size);
    partition_deliver_buffer(first->partition, first->ranks, records, stride, false);
    bsp_id *labels = NEW_ZEROED(bsp_id, first->owned);
    contraction->states = memory_zeroed(first->owned, state_size);
    for (size_t at = 0; at < records->size; at += stride) {
        const struct record *record = (const struct record *)(records->data + at);
        slot_t slot = graph_own_slot(first, record->to);
        labels[slot] = record->other;
        memcpy(contraction->states + slot * state_size, record->state, state_size);
    }
    buffer_free(records);
    contraction->groups = grouping_of(labels, first->owned);
    memory_free(labels);
}
