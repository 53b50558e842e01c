/* The hooks that run for a vertex between supersteps: `receive`, `leave`, and that of bsp_find_triangles. */
#include "engine/compute/compute.h"

#include "base/bytes.h"
#include "engine/compute/worker.h"
#include "engine/vertices/triangles.h"
#include "program/crash.h"

static const int64_t *id_of_vertex(const void *context) {
    const bsp_vertex *vertex = context;
    return &vertex->batch_->ids[vertex->index_];
}

/* Returns the vertex's state. */
static void *begin_hook(struct worker *worker, bsp_vertex *vertex, slot_t slot, bool aiming) {
    bsp_batch_ *batch = &worker->caller.batch;
    *vertex = (bsp_vertex){batch, slot, .vote_ = BSP_STAY_};
    if (aiming)
        delivery_aim_ports(worker->instance->delivery, worker->caller.thread, &slot, 1, batch->ports);
    scratch_end_turn(&worker->scratch);
    worker->hook = OTHER_HOOK;
    batch->run_channels = 0;
    crash_find_vertex_by(id_of_vertex, vertex);
    return (char *)batch->states + slot * batch->state_size;
}

static void end_hook(struct worker *worker, const bsp_vertex *vertex) {
    crash_find_vertex_by(NULL, NULL);
    if (vertex->vote_)
        bsp_misuse_(vertex->batch_, vertex->index_, "a vote or a broadcast", 0);
    worker->hook = NO_HOOK;
}

static void receive_lists(void *context, int thread, int channel, const slot_t *slots, size_t count) {
    const struct workers *workers = context;
    struct worker *worker = &workers->first[thread];
    worker_update(worker, workers->progress);
    bool aiming = delivery_needs_aiming(workers->instance->delivery);
    for (size_t i = 0; i < count; i++) {
        bsp_vertex vertex;
        size_t length;
        void *state = begin_hook(worker, &vertex, slots[i], aiming);
        worker->hook = RECEIVE_HOOK;
        const bsp_list *lists =
            inbox_collect(worker->channels[channel].inbox, slots[i], &worker->scratch, &length);
        intersector_expect(worker->intersector, lists, length);
        worker->program->declared->channels[channel].receive(&vertex, state, lists, length);
        end_hook(worker, &vertex);
    }
}

struct list_reader workers_list_reader(struct workers *workers) {
    return (struct list_reader){receive_lists, workers};
}

/* Returns whether the ports need aiming. */
static bool ready_all(struct workers *workers) {
    for (struct worker *worker = workers->first; worker < workers->end; worker++)
        worker_update(worker, workers->progress);
    return delivery_needs_aiming(workers->instance->delivery);
}

struct leaving {
    struct worker *workers;
    const uint8_t *merged;
    bool aiming;
};

static void leave_stripe(void *context, int thread, slot_t first, slot_t last) {
    const struct leaving *leaving = context;
    struct worker *worker = &leaving->workers[thread];
    for (slot_t end, slots[BATCH]; first < last; first = end) {
        end = first + LESSER(BATCH, last - first);
        size_t count = bytes_find(leaving->merged, first, end, 1, true, slots);
        for (size_t i = 0; i < count; i++) {
            bsp_vertex vertex;
            worker->program->declared->leave(&vertex, begin_hook(worker, &vertex, slots[i], leaving->aiming));
            end_hook(worker, &vertex);
        }
    }
}

void workers_leave(struct workers *workers, const uint8_t *merged) {
    const struct instance *instance = workers->instance;
    team_run_stripes(instance->team, leave_stripe,
                     &(struct leaving){workers->first, merged, ready_all(workers)});
}

struct finding {
    struct worker *workers;
    bsp_triangle_hook *hook;
    bool aiming;
};

static void tell_of_triangles(void *context, int thread, slot_t slot, const bsp_common *found, size_t count) {
    const struct finding *finding = context;
    struct worker *worker = &finding->workers[thread];
    bsp_vertex vertex;
    finding->hook(&vertex, begin_hook(worker, &vertex, slot, finding->aiming), found, count);
    end_hook(worker, &vertex);
}

void workers_find_triangles(struct workers *workers, bsp_triangle_hook *hook) {
    const struct instance *instance = workers->instance;
    struct finding finding = {workers->first, hook, ready_all(workers)};
    triangles_find(instance->graph, &instance->view, instance->team, instance->settings.network,
                   (struct triangle_reader){tell_of_triangles, &finding});
}
