#include "engine/groups/totals.h"

#include "base/fatal.h"
#include "base/memory.h"

/* What a rank knows of a group beside the table. */
struct account {
    int64_t members; /* with the mass: changes that have yet to go home */
    uint64_t mass;
    int home;
    uint32_t followers; /* at home: one plus the place of the first, or 0 */
    bool listed;
};

/* A rank that is told of a group's totals. */
struct follower {
    int rank;
    uint32_t next; /* as in the account */
};

/* A group travels as its label, and a change or the totals. One rank's bytes for a home start with the number
 * of those that it is to follow from now on, and they come first. */
struct totals {
    struct group_table *table;
    int self;
    struct buffer accounts;  /* for each group that the last exchange knew of, and perhaps more */
    size_t placed;           /* the groups whose homes are known */
    struct buffer listed;    /* uint32_t: the groups that have changed */
    struct buffer followers; /* struct follower */
};

struct totals *totals_new(struct group_table *table) {
    struct totals *totals = NEW(struct totals, 1);
    *totals = (struct totals){table, .self = table->graph->ranks->rank};
    return totals;
}

void totals_free(struct totals *totals) {
    if (!totals)
        return;
    buffer_free(&totals->accounts);
    buffer_free(&totals->listed);
    buffer_free(&totals->followers);
    memory_free(totals);
}

static struct account *account_of(struct totals *totals, uint32_t group) {
    if (group >= BUFFER_COUNT(&totals->accounts, struct account)) {
        size_t more = totals->table->count * sizeof(struct account) - totals->accounts.size;
        memset(buffer_extend(&totals->accounts, more), 0, more);
    }
    return &BUFFER_ITEMS(&totals->accounts, struct account)[group];
}

void totals_change(struct totals *totals, uint32_t group, int64_t members, uint64_t mass) {
    struct account *account = account_of(totals, group);
    account->members += members;
    account->mass += mass;
    if (!account->listed)
        BUFFER_PUSH(&totals->listed, uint32_t, group);
    account->listed = true;
}

static void post_change(struct totals *totals, uint32_t group, struct transfer *transfer) {
    struct account *account = account_of(totals, group);
    struct buffer *out = &transfer->out[account->home];
    if (!out->size)
        BUFFER_PUSH(out, size_t, 0);
    BUFFER_PUSH(out, struct group,
                (struct group){totals->table->groups[group].label, account->members, (int64_t)account->mass});
    *account = (struct account){.home = account->home};
}

/* Collective. */
static void follow_new_groups(struct totals *totals, struct transfer *transfer) {
    const struct group_table *table = totals->table;
    struct rank_finder homes = graph_rank_finder(table->graph);
    for (size_t group = totals->placed; group < table->count; group++)
        rank_finder_ask(&homes, table->groups[group].label);
    rank_finder_fetch(&homes, transfer);
    for (; totals->placed < table->count; totals->placed++) {
        uint32_t group = (uint32_t)totals->placed;
        int home = account_of(totals, group)->home =
            group < table->graph->owned ? totals->self : rank_finder_find(&homes, table->groups[group].label);
        if (home != totals->self) {
            post_change(totals, group, transfer);
            ++*BUFFER_ITEMS(&transfer->out[home], size_t);
        }
    }
    rank_finder_forget(&homes);
}

/* Only the groups that are at home here stay listed. */
static void post_changes(struct totals *totals, struct transfer *transfer) {
    uint32_t *listed = BUFFER_ITEMS(&totals->listed, uint32_t);
    size_t kept = 0;
    for (size_t i = 0; i < BUFFER_COUNT(&totals->listed, uint32_t); i++) {
        const struct account *account = account_of(totals, listed[i]);
        if (account->home == totals->self)
            listed[kept++] = listed[i];
        else if (account->listed)
            post_change(totals, listed[i], transfer);
    }
    totals->listed.size = kept * sizeof *listed;
}

static void add_follower(struct totals *totals, struct account *account, int rank) {
    if (BUFFER_COUNT(&totals->followers, struct follower) == UINT32_MAX)
        fatal("one rank would have to tell others of more than 2^32 groups; more ranks would each tell of "
              "fewer");
    BUFFER_PUSH(&totals->followers, struct follower, (struct follower){rank, account->followers});
    account->followers = (uint32_t)BUFFER_COUNT(&totals->followers, struct follower);
}

static void take_changes(struct totals *totals, const struct buffer *in, int rank) {
    size_t followed = LOAD(size_t, in->data);
    const struct group *changes = (const struct group *)(in->data + sizeof followed);
    for (size_t i = 0; i < (in->size - sizeof followed) / sizeof *changes; i++) {
        uint32_t group = group_table_add(totals->table, changes[i].label);
        totals_change(totals, group, changes[i].members, (uint64_t)changes[i].mass);
        struct account *account = account_of(totals, group);
        account->home = totals->self;
        if (i < followed)
            add_follower(totals, account, rank);
    }
    totals->placed = totals->table->count;
}

static void post_totals(struct totals *totals, struct transfer *transfer) {
    const struct follower *followers = BUFFER_ITEMS(&totals->followers, struct follower);
    for (size_t i = 0; i < BUFFER_COUNT(&totals->listed, uint32_t); i++) {
        uint32_t number = BUFFER_ITEMS(&totals->listed, uint32_t)[i];
        struct account *account = account_of(totals, number);
        struct group *group = &totals->table->groups[number];
        group_change(group, account->members, account->mass);
        *account = (struct account){.home = account->home, .followers = account->followers};
        for (uint32_t next = account->followers; next; next = followers[next - 1].next)
            BUFFER_PUSH(&transfer->out[followers[next - 1].rank], struct group, *group);
    }
    totals->listed.size = 0;
}

void totals_exchange(struct totals *totals, struct transfer *transfer) {
    struct group_table *table = totals->table;
    follow_new_groups(totals, transfer);
    post_changes(totals, transfer);
    transfer_run(transfer);
    for (int rank = 0; rank < transfer->ranks->size; rank++) {
        if (transfer->in[rank].size)
            take_changes(totals, &transfer->in[rank], rank);
        transfer->traffic->messages += (int64_t)BUFFER_COUNT(&transfer->in[rank], struct group);
    }
    post_totals(totals, transfer);
    transfer_run(transfer);
    for (int rank = 0; rank < transfer->ranks->size; rank++) {
        const struct group *told = BUFFER_ITEMS(&transfer->in[rank], struct group);
        size_t count = BUFFER_COUNT(&transfer->in[rank], struct group);
        for (size_t i = 0; i < count; i++)
            table->groups[group_table_find(table, told[i].label)] = told[i];
        transfer->traffic->messages += (int64_t)count;
    }
}
