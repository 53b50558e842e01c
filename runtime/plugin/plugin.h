/* A program, loaded. */
#ifndef PLUGIN_PLUGIN_H
#define PLUGIN_PLUGIN_H

#include "base/buffer.h"
#include "base/console.h"
#include "base/fault.h"
#include "program/program.h"
#include "ranks/ranks.h"

/* The descriptor points at the widths, so a plugin must not be moved. */
struct plugin {
    char *name, *path;
    void *handle;
    const bsp_plugin_ *entry;
    bsp_program program; /* a copy, which `setup` may change */
    bool settled;
    int64_t widths[BSP_MAX_DECLARED]; /* of its vector columns, from then on */
};

/* By a name, or by a path if it has a `/`. Close it even if this fails. */
bool plugin_open(struct plugin *plugin, const char *program, struct fault *fault);

static inline struct program plugin_program(const struct plugin *plugin) {
    return program_of(plugin->name, plugin->entry, &plugin->program);
}

/* Of what the columns read: an emitted row, or else the state. */
static inline size_t plugin_row_size(const struct plugin *plugin) {
    return plugin->program.row_size ? plugin->program.row_size : plugin_program(plugin).state_size;
}

/* Whether the descriptor is one that the engine can run, as far as that is known. Opening checks it. */
bool plugin_check(const struct plugin *plugin, struct fault *fault);

/* After `setup`: reads the widths of its vectors, makes room for them, and checks it again. */
bool plugin_settle(struct plugin *plugin, struct fault *fault);

/* Of what a descriptor that has passed that check probably does not mean. */
void plugin_warn(const struct plugin *plugin, struct console *console);

/* Collective. Ranks that ran differing descriptors would wait for each other in different places. */
bool plugin_check_ranks_agree(const struct plugin *plugin, const struct ranks *ranks, struct fault *fault);

/* The next opening starts from the program's initial values again. */
void plugin_close(struct plugin *plugin);

#endif
