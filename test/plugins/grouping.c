/* Joins and leaves groups by a fixed rule, and emits all that it sees of them. A vertex runs only when it is
 * woken, or when the rule has it change. */
#include <bsprun.h>

enum { INNER, OUTER };
enum { STEPS = 6 };

struct sight {
    int64_t step;
    bsp_id id;
    int64_t kind, label, members, mass;
    double weight;
};

static int64_t direction, removal = -1;
static bool sums, weighted;

static void emit(bsp_vertex *v, int64_t kind, bsp_groups near) {
    for (size_t i = 0; i <= near.count; i++) {
        const bsp_group *group = i < near.count ? &near.others[i] : near.own;
        struct sight sight = {bsp_superstep(v), bsp_self(v),    kind + (i == near.count),
                              group->label,     group->members, group->mass,
                              group->weight};
        bsp_emit(v, &sight);
    }
}

static void compute(bsp_vertex *v, char *unused) {
    (void)unused;
    int64_t step = bsp_superstep(v), id = bsp_self(v), period = 1 + step * step;
    emit(v, 0, bsp_near_groups(v, INNER));
    emit(v, 2, bsp_near_groups_within(v, INNER, OUTER));
    if (step == 0)
        bsp_join(v, OUTER, id % 2, 1);
    if (id % period == 0 && step < STEPS)
        (step == 2 ? bsp_join : bsp_move)(v, INNER, (id + step) % 7 * 100 - 200, id + step);
    if (step == removal && id % 5 == 0)
        bsp_remove_self(v);
    int64_t next = step + 1;
    while (next < STEPS && id % (1 + next * next) != 0)
        next++;
    bsp_sleep_until(v, next < STEPS ? next : BSP_INFINITE);
}

static void setup(bsp_master *m) {
    m->program->view = weighted ? BSP_WEIGHTED : 0;
    m->program->channels[INNER] =
        (bsp_channel){BSP_GROUPS, sums ? BSP_SUM : BSP_INBOX, .direction = (bsp_direction)direction};
    m->program->channels[OUTER] = (bsp_channel){BSP_GROUPS, sums ? BSP_INBOX : BSP_SUM, .direction = BSP_OUT};
}

BSP_PROGRAM(char, compute) = {
    .params = {BSP_PARAM(direction, ""), BSP_PARAM(removal, ""), BSP_PARAM(sums, ""),
               BSP_PARAM(weighted, "")},
    .columns = {BSP_COLUMN(struct sight, step), BSP_COLUMN(struct sight, id), BSP_COLUMN(struct sight, kind),
                BSP_COLUMN(struct sight, label), BSP_COLUMN(struct sight, members),
                BSP_COLUMN(struct sight, mass), BSP_COLUMN(struct sight, weight)},
    .row_size = sizeof(struct sight),
    .setup = setup,
};
