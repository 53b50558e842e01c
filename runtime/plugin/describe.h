/* What a program declares, for those who want to run it: its parameters, its columns and its results. */
#ifndef PLUGIN_DESCRIBE_H
#define PLUGIN_DESCRIBE_H

#include "plugin/plugin.h"

#include <jansson.h>

void describe_as_text(const struct plugin *plugin, struct buffer *text);

/* The object has the text too. */
json_t *describe_as_json(const struct plugin *plugin);

#endif
