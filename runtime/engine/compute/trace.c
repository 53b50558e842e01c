#include "engine/compute/trace.h"

#include <inttypes.h>

enum { MOST_BYTES_SHOWN = 64, MOST_MESSAGES_SHOWN = 32 };

static void put_bytes(struct buffer *line, const unsigned char *bytes, size_t size) {
    for (size_t i = 0; i < LESSER(size, MOST_BYTES_SHOWN); i++)
        buffer_print(line, "%s%02x", i && i % 8 == 0 ? " " : "", bytes[i]);
    buffer_print(line, "%s", size > MOST_BYTES_SHOWN ? "..." : "");
}

static void put_scalar(struct buffer *line, bsp_type type, const void *value, size_t size) {
    if (type == BSP_REAL || type == BSP_FLOAT)
        buffer_print(line, "%.17g", type == BSP_REAL ? LOAD(double, value) : LOAD(float, value));
    else if (type == BSP_INT && LOAD(int64_t, value) == BSP_INFINITE)
        buffer_print(line, "inf");
    else if (type == BSP_INT || type == BSP_VERTEX || type == BSP_INT32)
        buffer_print(line, "%" PRId64, type == BSP_INT32 ? LOAD(int32_t, value) : LOAD(int64_t, value));
    else if (type == BSP_BOOL)
        buffer_print(line, "%s", *(const char *)value ? "true" : "false");
    else if (type == BSP_SIGNAL)
        buffer_print(line, "a signal");
    else if (type == BSP_GROUPS)
        buffer_print(line, "word of a neighbour's move");
    else if (type == BSP_DRAWS && LOAD(bsp_draw_, value).fraction < 0)
        buffer_print(line, "no neighbour");
    else if (type == BSP_DRAWS)
        buffer_print(line, "%" PRId64, LOAD(bsp_draw_, value).vertex);
    else if (type == BSP_STRUCT)
        put_bytes(line, value, size);
    else
        buffer_print(line, "%zu items from %" PRId64, ((const bsp_list *)value)->count,
                     ((const bsp_list *)value)->from);
}

static void put_vector(struct buffer *line, bsp_type item, const void *items, size_t size) {
    enum { MOST_ITEMS_SHOWN = 8 };
    size_t count = size / type_size(item);
    for (size_t i = 0; i < LESSER(count, MOST_ITEMS_SHOWN); i++) {
        buffer_print(line, i ? " " : "[");
        put_scalar(line, item, (const char *)items + i * type_size(item), 0);
    }
    buffer_print(line, count > MOST_ITEMS_SHOWN ? " ...]" : "]");
}

static void put_value(struct buffer *line, bsp_type type, const void *value, size_t size) {
    if (type_is_vector(type))
        put_vector(line, item_type_of(type), value, size);
    else
        put_scalar(line, type, value, size);
}

static struct buffer begin_line(const struct worker *worker) {
    struct buffer line = {0};
    buffer_print(&line, "trace %s: superstep %" PRId64 ": ", worker->traced_name,
                 worker->caller.batch.superstep);
    return line;
}

static void end_line(struct buffer *line) {
    buffer_print(line, "\n");
    console_put_text(stderr, line->data);
    buffer_free(line);
}

void trace_messages(struct worker *worker) {
    slot_t slot = worker->traced;
    for (int place = 0; place < worker->program->channel_count; place++) {
        const bsp_port_ *port = &worker->caller.batch.ports[place];
        if (!port->received[slot])
            continue;
        size_t count = 1;
        const char *messages =
            worker->channels[place].inbox
                ? bsp_inbox_(&worker->caller.batch, slot, place, (size_t)port->size, &count)
                : (const char *)port->inbox + slot * (size_t)port->size;
        struct buffer line = begin_line(worker);
        buffer_print(&line, "channel %d brings ", place);
        for (size_t i = 0; i < LESSER(count, MOST_MESSAGES_SHOWN); i++) {
            buffer_print(&line, "%s", i ? ", " : "");
            put_value(&line, worker->program->declared->channels[place].type,
                      messages + i * (size_t)port->size, (size_t)port->size);
        }
        if (count > MOST_MESSAGES_SHOWN)
            buffer_print(&line, " and %zu more", count - MOST_MESSAGES_SHOWN);
        end_line(&line);
    }
}

void trace_send(struct worker *worker, int channel, bsp_id to, const void *message) {
    struct buffer line = begin_line(worker);
    buffer_print(&line, "sends to %" PRId64 " on channel %d: ", to, channel);
    put_value(&line, worker->program->declared->channels[channel].type, message,
              worker->caller.batch.ports[channel].size);
    end_line(&line);
}

void trace_join(struct worker *worker, int channel, int64_t label, int64_t mass) {
    struct buffer line = begin_line(worker);
    buffer_print(&line, "joins group %" PRId64 " on channel %d, with a mass of %" PRId64, label, channel,
                 mass);
    end_line(&line);
}

static void trace_broadcast(struct worker *worker, int place) {
    const bsp_port_ *port = &worker->caller.batch.ports[place];
    struct buffer line = begin_line(worker);
    buffer_print(&line,
                 port->type == BSP_DRAWS ? "draws on channel %d: a neighbour of "
                                         : "broadcasts on channel %d: ",
                 place);
    if (worker->channels[place].lists)
        buffer_print(&line, "a list");
    else
        put_value(&line, worker->program->declared->channels[place].type,
                  (const char *)port->outbox + worker->traced * (size_t)port->size, (size_t)port->size);
    end_line(&line);
}

void trace_vote(struct worker *worker, uint32_t vote) {
    static const char *const votes[] = {"stays awake", "halts", "sleeps until", "defers to", "retires"};
    const bsp_program *program = worker->program->declared;
    slot_t slot = worker->traced;
    for (int place = 0; place < worker->program->channel_count; place++)
        if (vote & vote_broadcast_bit(place))
            trace_broadcast(worker, place);
    size_t size = worker->program->state_size;
    const char *state = states_array(worker->instance->states) + slot * size;
    struct buffer line = begin_line(worker);
    for (int i = 0; !program->row_size && i < BSP_MAX_DECLARED && program->columns[i].name; i++) {
        const bsp_column *column = &program->columns[i];
        buffer_print(&line, "%s = ", column->name);
        (column_is_vector(column) ? put_vector : put_scalar)(&line, column->type, state + column->offset,
                                                             column_size(column));
        buffer_print(&line, ", ");
    }
    buffer_print(&line, "state ");
    put_bytes(&line, (const unsigned char *)state, size);
    vote &= BSP_VOTE_MASK_;
    buffer_print(&line, "; %s", votes[vote]);
    if (vote == BSP_SLEEP_ || vote == BSP_DEFER_)
        buffer_print(&line, " %" PRId64, schedule_alarm_keys(worker->instance->schedule)[slot]);
    end_line(&line);
}
