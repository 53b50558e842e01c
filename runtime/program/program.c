#include "program/program.h"

#include "program/message.h"

/* In all that the plugin's inlined calls depend on. */
static bool are_alike(const bsp_program *one, const bsp_program *other) {
    bool alike = one->state_size == other->state_size;
    for (int i = 0; i < BSP_MAX_DECLARED; i++) {
        const bsp_channel *a = &one->channels[i], *b = &other->channels[i];
        alike &= a->type == b->type && (a->size == b->size || type_is_vector(a->type)) &&
                 channel_kind_of(a) == channel_kind_of(b) &&
                 one->aggregators[i].type == other->aggregators[i].type &&
                 one->aggregators[i].combiner == other->aggregators[i].combiner;
    }
    return alike;
}

struct program program_of(const char *name, const bsp_plugin_ *entry, const bsp_program *declared) {
    struct program program = {name,
                              declared,
                              entry->compute,
                              declared->state_size ? declared->state_size : entry->state_size,
                              .as_compiled = are_alike(entry->program, declared),
                              .fetches_ahead = entry->abi_version >= 2};
    while (program.channel_count < BSP_MAX_DECLARED && declared->channels[program.channel_count].type)
        program.channel_count++;
    while (program.aggregator_count < BSP_MAX_DECLARED &&
           declared->aggregators[program.aggregator_count].type)
        program.aggregator_count++;
    for (int i = 0; entry->abi_version >= 2 && i < program.channel_count; i++) {
        const bsp_channel *compiled = &entry->program->channels[i], *channel = &declared->channels[i];
        if (channel->combine == compiled->combine && message_size(channel) == compiled->size)
            program.folds[i] = entry->fold;
    }
    return program;
}

void program_describe(const struct program *program, struct buffer *text) {
    const bsp_program *declared = program->declared;
    buffer_print(text, "%s\nview %u state %zu edge %zu row %zu globals %zu", program->name,
                 declared->view & ~(unsigned)BSP_ANY_ORDER, program->state_size, declared->edge_size,
                 declared->row_size, declared->globals_size);
    for (const bsp_channel *c = declared->channels; c < declared->channels + program->channel_count; c++)
        buffer_print(text, "\nchannel %d %d %d %d %zu %d %d", c->type, c->combiner, c->direction, c->weight,
                     c->size, c->improving, c->lookup);
    for (const bsp_aggregator *a = declared->aggregators;
         a < declared->aggregators + program->aggregator_count; a++)
        buffer_print(text, "\naggregator %d %d", a->type, a->combiner);
}

void program_describe_details(const struct program *program, struct buffer *text) {
    const bsp_program *declared = program->declared;
    for (const bsp_channel *c = declared->channels; c < declared->channels + program->channel_count; c++)
        buffer_print(text, "channel %zu %d %d\n", c->lookup ? c->offset : 0, !!c->combine, !!c->receive);
    for (const bsp_aggregator *a = declared->aggregators;
         a < declared->aggregators + program->aggregator_count; a++)
        buffer_print(text, "aggregator %d\n", a->type == BSP_LIST ? (int)a->item : a->keep || a->result);
}

bool program_reads_edge_columns(const struct program *program) {
    bool any = false;
    for (int i = 0; i < program->input_count; i++)
        any |= program->inputs[i].declared->edges;
    return any;
}

int program_count_columns(const bsp_program *declared) {
    int count = 0;
    while (count < BSP_MAX_DECLARED && declared->columns[count].name)
        count++;
    return count;
}

bool program_has_vector_column(const bsp_program *declared) {
    bool any = false;
    for (int i = 0; i < program_count_columns(declared); i++)
        any |= column_is_vector(&declared->columns[i]);
    return any;
}

size_t column_size(const bsp_column *column) {
    return column_items(column) * type_size(column->type);
}
