#include "read/generate.h"

#include "base/cpu.h"
#include "base/numbers.h"

#include <math.h>

enum { EDGES_PER_UNIT = 1 << 14 };

/* What a random number is for. */
enum purpose { FOR_EDGES, FOR_IDS, FOR_WEIGHTS, FOR_VALUES };

struct making {
    const struct generator_spec *spec;
    bool weighted;
    struct edge_list *edges;
};

static uint64_t stream_of(const struct generator_spec *spec, enum purpose purpose, int64_t place) {
    return hash_mix(hash_mix(hash_mix((uint64_t)spec->seed) + purpose + 1) + (uint64_t)place);
}

ALWAYS_INLINE uint64_t draw(uint64_t *stream) {
    return hash_mix(*stream += 0x9e3779b97f4a7c15U);
}

/* In (0, 1). */
static double draw_real(uint64_t *stream) {
    return ((double)(int64_t)(draw(stream) >> 12) + 0.5) * 0x1p-52;
}

static int64_t draw_below(uint64_t *stream, int64_t limit) {
    return (int64_t)((unsigned __int128)draw(stream) * (uint64_t)limit >> 64);
}

/* A pair has one weight, however often it is drawn. */
ALWAYS_INLINE void add(const struct making *m, int64_t source, int64_t target) {
    double weight = 1;
    if (m->weighted) {
        uint64_t stream = hash_mix(stream_of(m->spec, FOR_WEIGHTS, LESSER(source, target)) +
                                   (uint64_t)GREATER(source, target));
        weight += (double)draw_below(&stream, m->spec->weights);
    }
    edge_list_add(m->edges, source, target, weight);
}

/* A permutation of the numbers of that many bits: each step can be undone. */
ALWAYS_INLINE int64_t permute(uint64_t number, int64_t bits, uint64_t key) {
    uint64_t mask = (UINT64_C(1) << bits) - 1;
    for (int round = 0; round < 3; round++) {
        number = (number * 0xbf58476d1ce4e5b9U + (key >> 11 * round)) & mask;
        number ^= number >> (bits + 1) / 2;
    }
    return (int64_t)number;
}

/* Graph500's initiator: the four quadrants have the chances 0.57, 0.19, 0.19 and 0.05. */
static void kronecker(const struct making *m, int64_t first, int64_t last) {
    enum { A = 37356, AB = 49807, ABC = 62259 }; /* of 65536 */
    uint64_t stream = stream_of(m->spec, FOR_EDGES, first), key = stream_of(m->spec, FOR_IDS, 0);
    int64_t scale = m->spec->scale;
    for (int64_t edge = first; edge < last; edge++) {
        uint64_t source = 0, target = 0;
        for (int64_t level = 0; level < scale; level += 4) {
            uint64_t bits = draw(&stream);
            for (int i = 0; i < 4; i++, bits >>= 16) {
                uint16_t chance = (uint16_t)bits;
                source = source << 1 | (chance >= AB);
                target = target << 1 | ((chance >= A) ^ (chance >= AB) ^ (chance >= ABC));
            }
        }
        add(m, permute(source, scale, key), permute(target, scale, key));
    }
}

/* Chung and Lu's model: vertex i is drawn in proportion to i^(-2/3), so degrees have the exponent 2.5. */
static void powerlaw(const struct making *m, int64_t first, int64_t last) {
    uint64_t stream = stream_of(m->spec, FOR_EDGES, first);
    for (int64_t edge = first; edge < last; edge++) {
        int64_t ends[2] = {0};
        while (ends[0] == ends[1]) {
            for (int end = 0; end < 2; end++) {
                double chance = draw_real(&stream);
                ends[end] = LESSER((int64_t)(chance * chance * chance * (double)m->spec->vertices),
                                   m->spec->vertices - 1);
            }
        }
        add(m, ends[0], ends[1]);
    }
}

static void grid(const struct making *m, int64_t id) {
    if ((id + 1) % m->spec->width)
        add(m, id, id + 1);
    if (id / m->spec->width + 1 < m->spec->height)
        add(m, id, id + m->spec->width);
}

/* A clique's first vertex has the edge to some vertex of an earlier clique. */
static void cliques(const struct making *m, int64_t id) {
    uint64_t stream = stream_of(m->spec, FOR_EDGES, id);
    if (id && id % m->spec->size == 0)
        add(m, draw_below(&stream, id), id);
    for (int64_t other = id + 1; other % m->spec->size; other++)
        add(m, id, other);
}

/* The gaps between a vertex's targets are geometric, so only the edges cost time. */
static void dag(const struct making *m, int64_t id) {
    uint64_t stream = stream_of(m->spec, FOR_EDGES, id);
    double scale = m->spec->percent < 100 ? 1 / log1p(-m->spec->percent / 100) : 0;
    for (int64_t target = id; m->spec->percent > 0;) {
        double gap = log(draw_real(&stream)) * scale;
        if (!(gap < (double)(m->spec->vertices - target - 1)))
            return;
        add(m, id, target += (int64_t)gap + 1);
    }
}

/* The first two kinds go edge by edge, and the others vertex by vertex. */
static int64_t items_of(const struct generator *g) {
    return g->spec.kind <= GENERATE_POWERLAW ? (int64_t)g->edges : g->vertices;
}

static int64_t items_per_unit(const struct generator *g) {
    return (int64_t)(EDGES_PER_UNIT * (double)items_of(g) / GREATER(g->edges, (double)items_of(g) + 1)) + 1;
}

struct generator generator_of(const struct generator_spec *spec) {
    struct generator g = {
        .spec = *spec, .directed = spec->kind == GENERATE_DAG, .valued = spec->kind == GENERATE_DAG};
    g.vertices = spec->kind == GENERATE_GRID      ? spec->width * spec->height
                 : spec->kind == GENERATE_CLIQUES ? spec->count * spec->size
                                                  : spec->vertices;
    double n = (double)g.vertices;
    double edges[] = {[GENERATE_KRONECKER] = ldexp((double)spec->edge_factor, (int)spec->scale),
                      [GENERATE_POWERLAW] = n > 1 ? round(n * spec->degree / 2) : 0,
                      [GENERATE_GRID] = 2 * n,
                      [GENERATE_CLIQUES] = n * (double)spec->size / 2,
                      [GENERATE_DAG] = n * (n - 1) / 2 * spec->percent / 100};
    g.edges = LESSER(edges[spec->kind], 0x1p62);
    g.units = (items_of(&g) + items_per_unit(&g) - 1) / items_per_unit(&g);
    return g;
}

void generator_run(const struct generator *g, int64_t unit, bool weighted, struct edge_list *edges) {
    struct making m = {&g->spec, weighted && g->spec.weights, edges};
    int64_t first = unit * items_per_unit(g), last = LESSER(first + items_per_unit(g), items_of(g));
    if (g->spec.kind <= GENERATE_POWERLAW) {
        (g->spec.kind == GENERATE_KRONECKER ? kronecker : powerlaw)(&m, first, last);
        return;
    }
    for (int64_t id = first; id < last; id++)
        (g->spec.kind == GENERATE_GRID ? grid : g->spec.kind == GENERATE_CLIQUES ? cliques : dag)(&m, id);
}

double generator_value(const struct generator *g, int64_t id) {
    if (!g->valued)
        return NAN;
    uint64_t stream = stream_of(&g->spec, FOR_VALUES, id);
    return (double)draw_below(&stream, g->spec.values);
}
