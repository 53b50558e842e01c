/* What a program says, and what the engine says about a program. */
#include "engine/state.h"

#include <inttypes.h>
#include <stdarg.h>

enum { LINE_BYTES = 1536 };

/* What each call needs, for those that are not about a channel or an aggregator. */
static const struct {
    const char *call, *rule;
} rules[] = {{"bsp_block_of", "the program's view lacks BSP_BLOCKS"},
             {"bsp_value", "the program's view lacks BSP_VALUES"},
             {"bsp_edges", "the direction must be BSP_OUT or BSP_IN"},
             {"bsp_neighbor", "the edge must be from 0 to below bsp_degree"},
             {"bsp_intersect", "the list must be a message of a BSP_NEIGHBORS channel"},
             {"bsp_emit", "the row's size must be the program's row_size"},
             {"bsp_add_edge", "the weight must be finite, and in a BSP_NONNEGATIVE view not negative"},
             {"a change of the graph", "an oriented view, or one with reciprocity, cannot be changed"},
             {"a vote or a broadcast", "a `receive` hook may only send single messages"}};

static void print_line(const char *text) {
    char *line = memory_format("%s\n", text);
    flockfile(stderr);
    console_put_text(stderr, line);
    funlockfile(stderr);
    memory_free(line);
}

/* For memory_free. */
static char *with_name(const char *text, const char *name, size_t length) {
    const char *mark = strstr(text, VERTEX_MARK);
    return mark ? memory_format("%.*s%.*s%s", (int)(mark - text), text, (int)length, name, mark + 1)
                : memory_format("%s", text);
}

static void remark(struct worker *worker, bsp_id id, const char *text) {
    if (worker->engine->load->names) {
        buffer_append(&worker->remarks, &id, sizeof id);
        buffer_append(&worker->remarks, text, strlen(text) + 1);
        return;
    }
    char digits[32], *line = with_name(text, digits, (size_t)snprintf(digits, sizeof digits, "%" PRId64, id));
    print_line(line);
    memory_free(line);
}

void bsp_say_(bsp_batch_ *batch, uint32_t index, int kind, const char *format, ...) {
    struct worker *worker = worker_of(batch);
    const struct engine *engine = worker->engine;
    struct fault said = {kind == BSP_REJECT_ ? STATUS_BAD_INPUT : STATUS_FAILED,
                         .order = index == NO_VERTEX ? INT64_MIN : batch->ids[index]};
    worker->master_failed |= kind != BSP_LOG_ && index == NO_VERTEX;
    if (kind != BSP_LOG_ && worker->fault.status && worker->fault.order <= said.order)
        return;
    char words[LINE_BYTES], place[64] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(words, sizeof words, format, arguments);
    va_end(arguments);
    if (batch->superstep >= 0)
        snprintf(place, sizeof place, "superstep %" PRId64 "%s: ", batch->superstep,
                 index == NO_VERTEX ? "" : ", vertex " VERTEX_MARK);
    snprintf(said.text, sizeof said.text, "%.200s: %s%s", engine->options->program.name, place, words);
    if (kind != BSP_LOG_)
        fault_merge(&worker->fault, &said);
    else if (index != NO_VERTEX)
        remark(worker, said.order, said.text);
    else if (engine->console->speaks)
        print_line(said.text);
}

static const char *channel_rule(const struct worker *worker, const char *call, int place) {
    const struct engine *engine = worker->engine;
    if (!is_declared_channel(engine, place))
        return "is not declared";
    const bsp_channel *channel = &engine->program->channels[place];
    bool reading = strstr(call, "bsp_message") == call, asking = strcmp(call, "bsp_ask") == 0;
    if (worker->receiving && (!strstr(call, "bsp_send") || strstr(call, "list")))
        return "cannot be used so in a `receive` hook, which may only send single messages";
    if (asking)
        return channel->lookup ? "was asked on already in this turn" : "is no `lookup` channel";
    if (reading && channel_keeps_every_message(channel))
        return "has no combiner: read it with bsp_inbox";
    if (strcmp(call, "bsp_inbox") == 0 && !channel_keeps_every_message(channel))
        return "has a combiner, and so no inbox: use bsp_received or a bsp_message call";
    if (!reading && channel->lookup)
        return "is a `lookup` channel: only bsp_ask uses it";

    if (!reading && strstr(call, "_int") && channel->type == BSP_INT32)
        return "carries 32 bits, and the value needs more";
    return "is declared with another type or size";
}

void bsp_misuse_(bsp_batch_ *batch, uint32_t index, const char *call, int place) {
    const struct engine *engine = worker_of(batch)->engine;
    for (size_t i = 0; i < LENGTH_OF(rules); i++) {
        if (strcmp(call, rules[i].call) == 0) {
            bsp_say_(batch, index, BSP_FAIL_, "%s: %s", call, rules[i].rule);
            return;
        }
    }
    if (place < BSP_TWICE_ + BSP_MAX_DECLARED)
        bsp_say_(batch, index, BSP_FAIL_, "%s: channel %d was broadcast on already in this turn", call,
                 place - BSP_TWICE_);
    else if (strstr(call, "bsp_aggregate") == call || strstr(call, "bsp_total") == call)
        bsp_say_(batch, index, BSP_FAIL_, "%s: aggregator %d %s", call, place,
                 place >= 0 && place < engine->aggregator_count ? "is declared with another type"
                                                                : "is not declared");
    else
        bsp_say_(batch, index, BSP_FAIL_, "%s: channel %d %s", call, place,
                 channel_rule(worker_of(batch), call, place));
}

void speech_flush_remarks(struct engine *engine) {
    struct buffer ids = {0}, lines = {0};
    for (int thread = 0; thread < engine->threads; thread++) {
        struct buffer *remarks = &engine->stage.workers[thread].remarks;
        for (size_t at = 0; at < remarks->size;
             at += sizeof(bsp_id) + strlen(remarks->data + at + sizeof(bsp_id)) + 1) {
            buffer_append(&ids, remarks->data + at, sizeof(bsp_id));
            BUFFER_PUSH(&lines, char *, remarks->data + at + sizeof(bsp_id));
        }
        remarks->size = 0;
    }
    struct texts names;
    names_of(engine->load->names, engine->ranks, BUFFER_ITEMS(&ids, bsp_id), BUFFER_COUNT(&ids, bsp_id),
             &names);
    for (size_t i = 0; i < BUFFER_COUNT(&lines, char *); i++) {
        char *line = with_name(BUFFER_ITEMS(&lines, char *)[i], names.bytes + names.offsets[i],
                               names.offsets[i + 1] - names.offsets[i]);
        print_line(line);
        memory_free(line);
    }
    texts_free(&names);
    buffer_free(&ids);
    buffer_free(&lines);
}

bool speech_agree(struct engine *engine, struct fault *fault) {
    for (int thread = 0; thread < engine->threads; thread++)
        fault_merge(fault, &engine->stage.workers[thread].fault);
    if (ranks_agree(engine->ranks, fault))
        return true;
    struct texts name;
    names_of(engine->load->names, engine->ranks, &fault->order, 1, &name);
    char *text = with_name(fault->text, name.bytes, name.offsets[1]);
    snprintf(fault->text, sizeof fault->text, "%s", text);
    memory_free(text);
    texts_free(&name);
    return false;
}

void complain_of_absence(struct worker *worker, const char *deed, bsp_id id) {
    struct fault fault = {.order = id};
    fault_record(&fault, STATUS_FAILED, "%s: superstep %" PRId64 " %s the id %" PRId64 ", which is no vertex",
                 worker->engine->options->program.name, worker->batch.superstep, deed, id);
    fault_merge(&worker->fault, &fault);
}
