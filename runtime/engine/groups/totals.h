/* Keeps the groups' members and masses alike on several ranks. A group's home is the rank that would own its
 * label as an id. Changes go there, and the home sends the new totals to each rank that has ever known of the
 * group. Private to this folder. */
#ifndef ENGINE_GROUPS_TOTALS_H
#define ENGINE_GROUPS_TOTALS_H

#include "engine/groups/group_table.h"

struct totals;

struct totals *totals_new(struct group_table *table);
void totals_free(struct totals *totals);

/* It shows in the table after the next exchange. */
void totals_change(struct totals *totals, uint32_t group, int64_t members, uint64_t mass);

/* Collective. It also fetches the totals of the groups that the table has gained. */
void totals_exchange(struct totals *totals, struct transfer *transfer);

#endif
