#include "program/program.h"

struct program program_of(const char *name, const bsp_plugin_ *entry, const bsp_program *declared) {
    struct program program = {
        name, declared, entry->compute, declared->state_size ? declared->state_size : entry->state_size,
        0,    0};
    while (program.channel_count < BSP_MAX_DECLARED && declared->channels[program.channel_count].type)
        program.channel_count++;
    while (program.aggregator_count < BSP_MAX_DECLARED &&
           declared->aggregators[program.aggregator_count].type)
        program.aggregator_count++;
    return program;
}
