/* Stores a graph as a .bspg file. */
#ifndef LOAD_PREPARED_WRITE_H
#define LOAD_PREPARED_WRITE_H

#include "load/load.h"
#include "store/sections.h"

/* Collective, for a load with weights, and with the cells of any columns that it names. All bytes go to the
 * first rank's sink, a little at a time. A partition that was neither `asked_for` nor dear to find does not
 * bind those who load one shard. */
void prepared_write(const struct load *load, bool asked_for, store_sink *sink, void *context);

#endif
