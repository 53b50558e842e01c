/* Wakes the neighbours of the vertices that have moved, but for those in the mover's new group. Private to
 * this folder. */
#ifndef ENGINE_GROUPS_WAKING_H
#define ENGINE_GROUPS_WAKING_H

#include "engine/groups/membership.h"
#include "engine/groups/needs.h"

/* `movers` are own vertices and mirrors. Some of the signals may be left in the hand-over. Returns whether it
 * pulled. */
bool wake_near_movers(const struct groups_needs *needs, const struct membership *membership,
                      struct slot_list movers);

#endif
