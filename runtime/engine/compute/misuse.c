/* Says what was wrong with a call that a vertex made. */
#include "engine/compute/worker.h"

/* What each call needs, for those that are not about a channel or an aggregator. */
static const struct {
    const char *call, *rule;
} rules[] = {{"bsp_block_of", "the program's view lacks BSP_BLOCKS"},
             {"bsp_value", "the program's view lacks BSP_VALUES"},
             {"bsp_edges", "the direction must be BSP_OUT or BSP_IN"},
             {"bsp_neighbor", "the edge must be from 0 to below bsp_degree"},
             {"bsp_origin", "the edge must be from 0 to below bsp_degree"},
             {"bsp_merge_into", "it is for `compute`, once a turn, in a view that is BSP_UNDIRECTED and "
                                "BSP_SIMPLE and has no `edge_size` and no input of edges"},
             {"bsp_intersect", "the list must be a message of a BSP_NEIGHBORS channel"},
             {"bsp_add_edge", "the weight must be finite, and in a BSP_NONNEGATIVE view not negative"},
             {"a change of the graph", "an oriented view, or one with reciprocity, cannot be changed"},
             {"a vote or a broadcast", "a hook may only send single messages"},
             {"changing the graph", "neither `leave` nor a triangle hook can"}};

static const char *channel_rule(const struct worker *worker, const char *call, int place) {
    if (!program_has_channel(worker->program, place))
        return "is not declared";
    const bsp_channel *channel = &worker->program->declared->channels[place];
    bool reading = strstr(call, "bsp_message") == call, asking = strcmp(call, "bsp_ask") == 0;
    if (worker->hook && (!strstr(call, "bsp_send") || strstr(call, "list")))
        return "cannot be used so in a hook, which may only send single messages";
    if (channel->type == BSP_GROUPS || channel->type == BSP_DRAWS)
        return NULL;
    if (asking)
        return channel->lookup ? "was asked on already in this turn" : "is no `lookup` channel";
    if (reading && channel_keeps_every_message(channel))
        return channel->type == BSP_FLOATS ? "has no combiner: read it with bsp_sum_floats"
                                           : "has no combiner: read it with bsp_inbox";
    if (strcmp(call, "bsp_sum_floats") == 0)
        return "is no BSP_FLOATS channel that is BSP_UNORDERED";
    if (strcmp(call, "bsp_inbox") == 0 && channel->type == BSP_SIGNAL)
        return "carries signals, and so has no inbox: use bsp_received";
    if (strcmp(call, "bsp_inbox") == 0 && channel_kind_of(channel) == CHANNEL_LISTS)
        return "carries lists, so the type of its inbox is bsp_list";
    if (strcmp(call, "bsp_inbox") == 0 && !channel_keeps_every_message(channel))
        return "has a combiner, and so no inbox: use bsp_received or a bsp_message call";
    if (!reading && channel->lookup)
        return "is a `lookup` channel: only bsp_ask uses it";
    if (!reading && strstr(call, "_int") && channel->type == BSP_INT32)
        return "carries 32 bits, and the value needs more";
    return NULL;
}

/* A plugin built with an earlier header reports a struct of the wrong size here, and does not give that
 * size. */
static void blame_channel(bsp_batch_ *batch, uint32_t index, const char *call, int place) {
    const struct worker *worker = worker_of(batch);
    const char *rule = channel_rule(worker, call, place);
    if (!rule && worker->program->declared->channels[place].type == BSP_STRUCT)
        bsp_say_(batch, index, BSP_FAIL_,
                 "%s: channel %d is declared with another type or size: a struct of %zu bytes", call, place,
                 worker->program->declared->channels[place].size);
    else
        bsp_say_(batch, index, BSP_FAIL_, "%s: channel %d %s", call, place,
                 rule ? rule : "is declared with another type");
}

void bsp_misuse_(bsp_batch_ *batch, uint32_t index, const char *call, int place) {
    const struct worker *worker = worker_of(batch);
    for (size_t i = 0; i < LENGTH_OF(rules); i++) {
        if (strcmp(call, rules[i].call) == 0) {
            bsp_say_(batch, index, BSP_FAIL_, "%s: %s", call, rules[i].rule);
            return;
        }
    }
    if (place < BSP_TWICE_ + BSP_MAX_DECLARED)
        bsp_say_(batch, index, BSP_FAIL_, "%s: channel %d was %s on already in this turn", call,
                 place - BSP_TWICE_, strstr(call, "draw") ? "drawn" : "broadcast");
    else if (strstr(call, "bsp_aggregate") == call || strstr(call, "bsp_total") == call)
        bsp_say_(batch, index, BSP_FAIL_, "%s: aggregator %d %s", call, place,
                 place >= 0 && place < worker->program->aggregator_count ? "is declared with another type"
                                                                         : "is not declared");
    else
        blame_channel(batch, index, call, place);
}
