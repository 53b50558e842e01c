#include "plugin/plugin.h"

#include "base/memory.h"
#include "base/text.h"
#include "plugin/library_file.h"
#include "plugin/places.h"
#include "program/crash.h"
#include "program/message.h"

#include <dlfcn.h>
#include <unistd.h>

static char *find_program(const char *name, struct fault *fault) {
    struct buffer folders = places_of_programs();
    char *path = NULL;
    for (size_t i = 0; i < BUFFER_COUNT(&folders, char *) && !path; i++) {
        path = memory_format("%s/%s.so", BUFFER_ITEMS(&folders, char *)[i], name);
        if (access(path, F_OK) != 0) {
            memory_free(path);
            path = NULL;
        }
    }
    buffer_free_blocks(&folders);
    if (path)
        return path;
    struct buffer names = places_list_programs(), offer = {0};
    text_offer(&offer, name, BUFFER_ITEMS(&names, const char *), BUFFER_COUNT(&names, char *));
    fault_record(fault, STATUS_BAD_INPUT,
                 "program: \"%.100s\" is unknown%s. A plugin of your own needs a path with a slash, such as "
                 "\"./%.100s%s\"",
                 name, offer.data, name, text_ends_with(name, ".so") ? "" : ".so");
    buffer_free_blocks(&names);
    buffer_free(&offer);
    return NULL;
}

static bool load(struct plugin *plugin, struct fault *fault) {
    const char *path = plugin->path;
    if (!library_file_check(path, fault))
        return false;
    plugin->handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    const char *error = plugin->handle ? NULL : dlerror();
    if (error && strstr(error, "undefined symbol: bsp_"))
        return fault_set(fault, STATUS_BAD_INPUT,
                         "program: %s needs a newer bsprun, or calls what bsprun.h does not have (%s)", path,
                         strstr(error, "undefined"));
    if (error)
        return fault_set(fault, STATUS_BAD_INPUT,
                         "program: %s is no plugin that can be loaded (%s); build one with cc -shared -fPIC",
                         path, error);
    plugin->entry = dlsym(plugin->handle, "bsp_entry_");
    if (!plugin->entry || !plugin->entry->abi_version)
        return fault_set(fault, STATUS_BAD_INPUT,
                         "program: %s is a library, but no plugin: it has no BSP_PROGRAM", path);
    if (plugin->entry->abi_version > BSP_ABI_VERSION)
        return fault_set(fault, STATUS_BAD_INPUT,
                         "program: %s needs a newer bsprun: it is built for version %u of the interface, and "
                         "this one has up to %d",
                         path, plugin->entry->abi_version, BSP_ABI_VERSION);
    plugin->program = *plugin->entry->program;
    return true;
}

bool plugin_open(struct plugin *plugin, const char *program, struct fault *fault) {
    const char *slash = strrchr(program, '/'), *file = slash ? slash + 1 : program;
    *plugin = (struct plugin){
        .name = memory_format("%.*s", (int)strlen(file) - (text_ends_with(file, ".so") ? 3 : 0), file),
        .path = slash ? memory_format("%s", program) : find_program(program, fault)};
    crash_blame((struct suspect){plugin->name, .moment = "while it was loaded"});
    bool good = plugin->path && load(plugin, fault) && plugin_check(plugin, fault);
    crash_stop_blaming();
    return good;
}

/* A width that makes no sense gives a size that the check refuses. */
static size_t vector_size(int64_t width, bsp_type item) {
    return width > 0 && width <= MOST_VECTOR_BYTES ? (size_t)width * type_size(item) : 0;
}

static void make_room(struct plugin *plugin, const bsp_column *column) {
    bsp_program *program = &plugin->program;
    size_t *size = program->row_size ? &program->row_size : &program->state_size,
           unit = program->row_size ? 1 : plugin->entry->state_alignment,
           end = column->offset + vector_size(*column->width, column->type);
    if (column->offset <= plugin_row_size(plugin) && end > plugin_row_size(plugin))
        *size = (end + unit - 1) / unit * unit;
}

bool plugin_settle(struct plugin *plugin, struct fault *fault) {
    bsp_program *program = &plugin->program;
    crash_blame((struct suspect){plugin->name, .moment = "while the widths of its vectors were read"});
    for (int i = 0; i < BSP_MAX_DECLARED; i++) {
        bsp_channel *channel = &program->channels[i];
        bsp_column *column = &program->columns[i];
        if (type_is_vector(channel->type) && channel->width)
            channel->size = vector_size(*channel->width, item_type_of(channel->type));
        if (!column->name || !column_is_vector(column))
            continue;
        plugin->widths[i] = *column->width;
        column->width = &plugin->widths[i];
        make_room(plugin, column);
    }
    crash_stop_blaming();
    plugin->settled = true;
    return plugin_check(plugin, fault);
}

void plugin_close(struct plugin *plugin) {
    if (plugin->handle) {
        crash_blame((struct suspect){plugin->name, .moment = "while it was unloaded"});
        dlclose(plugin->handle);
        void *still_loaded = dlopen(plugin->path, RTLD_LAZY | RTLD_NOLOAD);
        if (still_loaded) {
            crash_note_lingering(plugin->name);
            dlclose(still_loaded);
        }
        crash_stop_blaming();
    }
    memory_free(plugin->name);
    memory_free(plugin->path);
    *plugin = (struct plugin){0};
}
