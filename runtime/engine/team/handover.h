/* Messages on their way to the threads that own their receivers. In one task any threads add them, and in a
 * later one each owner reads its lanes. */
#ifndef ENGINE_TEAM_HANDOVER_H
#define ENGINE_TEAM_HANDOVER_H

#include "engine/team/team.h"

struct handover;

/* What one thread has for one owner. */
struct lane {
    slot_t *slots;
    char *messages;
    size_t count, capacity;
};

struct handover *handover_new(const struct team *team, size_t message_size);
void handover_free(struct handover *handover);

/* For vertices of this rank. */
void handover_add(struct handover *handover, int thread, const slot_t *slots, const void *messages,
                  size_t count);

/* The same, and faster, for vertices that the thread owns. */
void handover_add_own(struct handover *handover, int thread, const slot_t *slots, const void *messages,
                      size_t count);

/* As handover_add, but each message is the one at its place in `messages`. */
void handover_add_picked(struct handover *handover, int thread, const slot_t *slots, const void *messages,
                         const uint32_t *places, size_t count);

/* Adds one, and returns the room for its message. */
void *handover_add_one(struct handover *handover, int thread, slot_t slot);

/* On the main thread, between adding and reading. Returns the number of messages. */
size_t handover_count(struct handover *handover);

/* An owner's lanes are numbered from 0, and NULL follows the last. */
const struct lane *handover_lane(const struct handover *handover, int owner, int number);

/* On the main thread. */
void handover_clear(struct handover *handover);

#endif
