#include "load/prepared.h"

#include "base/files.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static const struct store_format format = {{'B', 'S', 'P', 'G', 'R', 'A', 'P', 'H'}, 1};

/* Files hold these numbers. A set of arcs is three sections: offsets, targets, weights. */
enum {
    FACTS = 1,
    HOW_READ = 2,
    IDS = 3,
    PARTS = 4,
    VALUES = 5,
    NAME_OFFSETS = 6,
    NAME_BYTES = 7,
    OUT = 8,
    IN = 11,
    FLAWS = 16
};

bool prepared_is_meant(const struct dataset_spec *spec) {
    struct stat file;
    if (spec->path_count != 1 || spec->format)
        return spec->path_count == 1 && spec->format == FORMAT_BSPG;
    int descriptor = stat(spec->paths[0], &file) == 0 && S_ISREG(file.st_mode)
                         ? open(spec->paths[0], O_RDONLY | O_CLOEXEC)
                         : -1;
    char magic[sizeof format.magic];
    bool meant = descriptor >= 0 && read_fully(descriptor, magic, sizeof magic, 0) == sizeof magic &&
                 memcmp(magic, format.magic, sizeof magic) == 0;
    if (descriptor >= 0)
        close(descriptor);
    return meant;
}

static void add(struct buffer *sections, uint32_t tag, const void *items, size_t count, size_t size) {
    if (items)
        sections_add(sections, tag, items, count * size);
}

static void add_arcs(struct buffer *sections, uint32_t tag, const struct arcs *arcs, size_t rows) {
    add(sections, tag, arcs->offsets, rows + 1, sizeof *arcs->offsets);
    add(sections, tag + 1, arcs->targets, (size_t)arcs->offsets[rows], sizeof *arcs->targets);
    add(sections, tag + 2, arcs->weights, (size_t)arcs->offsets[rows], sizeof *arcs->weights);
}

void prepared_write(const struct load *load, store_sink *sink, void *context) {
    const struct graph *graph = &load->graph;
    struct prepared_facts facts = {graph->directed,        load->repeat_rule,     !graph->counts.loops,
                                   load->partition.method, load->partition.parts, graph->counts.repeats};
    int32_t *parts = load->partition.method == PARTITIONER_METIS ? NEW(int32_t, graph->owned) : NULL;
    for (slot_t slot = 0; parts && slot < graph->owned; slot++)
        parts[slot] = partition_part(&load->partition, graph->ids[slot]);
    struct buffer sections = {0};
    add(&sections, FACTS, &facts, 1, sizeof facts);
    add(&sections, HOW_READ, load->facts.how_read, strlen(load->facts.how_read), 1);
    for (uint32_t kind = 0; kind < FLAW_KINDS; kind++)
        add(&sections, FLAWS + kind, load->facts.flaws[kind].status ? load->facts.flaws[kind].text : NULL,
            strlen(load->facts.flaws[kind].text), 1);
    add(&sections, IDS, graph->ids, graph->owned, sizeof *graph->ids);
    add(&sections, PARTS, parts, graph->owned, sizeof *parts);
    add(&sections, VALUES, graph->values, graph->owned, sizeof *graph->values);
    if (load->names) {
        const struct texts *names = &load->names->held;
        add(&sections, NAME_OFFSETS, names->offsets, names->count + 1, sizeof *names->offsets);
        add(&sections, NAME_BYTES, names->bytes, names->offsets[names->count], 1);
    }
    add_arcs(&sections, OUT, &graph->out, graph->owned);
    if (graph->directed)
        add_arcs(&sections, IN, &graph->in, graph->owned);
    sections_write(&format, &sections, sink, context);
    buffer_free(&sections);
    memory_free(parts);
}

/* NULL if the section is missing. One of another size is not `sound`. */
static void *items_of(const struct prepared *prepared, uint32_t tag, size_t count, size_t size, bool *sound) {
    const struct section *section = sections_find(&prepared->file.sections, tag);
    bool fits = section && section->size % size == 0 && section->size / size == count;
    *sound &= fits || !section;
    return fits ? (void *)section->bytes : NULL;
}

static bool rises_from_zero(const int64_t *offsets, size_t count) {
    bool rises = offsets[0] == 0;
    for (size_t i = 0; i < count; i++)
        rises &= offsets[i] <= offsets[i + 1];
    return rises;
}

static bool find_arcs(const struct prepared *prepared, uint32_t tag, struct arcs *arcs) {
    bool sound = true;
    arcs->offsets = items_of(prepared, tag, prepared->count + 1, sizeof *arcs->offsets, &sound);
    if (!arcs->offsets || !rises_from_zero(arcs->offsets, prepared->count))
        return false;
    arcs->targets =
        items_of(prepared, tag + 1, (size_t)arcs->offsets[prepared->count], sizeof *arcs->targets, &sound);
    arcs->weights =
        items_of(prepared, tag + 2, (size_t)arcs->offsets[prepared->count], sizeof *arcs->weights, &sound);
    return sound && arcs->targets;
}

static bool find_sections(struct prepared *p) {
    bool sound = true;
    const struct section *ids = sections_find(&p->file.sections, IDS),
                         *bytes = sections_find(&p->file.sections, NAME_BYTES);
    const struct prepared_facts *facts = items_of(p, FACTS, 1, sizeof *facts, &sound);
    if (!facts || !ids || !ids->size || ids->size / sizeof *p->ids > INT32_MAX)
        return false;
    p->facts = *facts;
    p->count = ids->size / sizeof *p->ids;
    p->ids = items_of(p, IDS, p->count, sizeof *p->ids, &sound);
    p->parts = items_of(p, PARTS, p->count, sizeof *p->parts, &sound);
    p->values = items_of(p, VALUES, p->count, sizeof *p->values, &sound);
    const int64_t *offsets = items_of(p, NAME_OFFSETS, p->count + 1, sizeof *offsets, &sound);
    sound &= offsets ? bytes && rises_from_zero(offsets, p->count) && (size_t)offsets[p->count] == bytes->size
                     : !bytes;
    sound &= facts->partitioner >= PARTITIONER_METIS && facts->partitioner <= PARTITIONER_HASH &&
             facts->parts >= 1 && facts->parts <= MOST_PARTITIONS &&
             (facts->partitioner == PARTITIONER_METIS) == (p->parts != NULL);
    for (size_t i = 0; p->parts && i < p->count; i++)
        sound &= p->parts[i] >= 0 && p->parts[i] < facts->parts;
    return sound && find_arcs(p, OUT, &p->out) && find_arcs(p, facts->directed ? IN : OUT, &p->in) &&
           !p->out.weights == !p->in.weights;
}

/* The keys that shape a graph have had their effect. Saying the same again does no harm. */
static const char *contrary_key(const struct prepared *prepared, const struct dataset_spec *spec) {
    if (spec->directed && (spec->directed == CHOICE_YES) != (prepared->facts.directed != 0))
        return "directed";
    if (spec->ids && (spec->ids == IDS_NAME) != (sections_find(&prepared->file.sections, NAME_BYTES) != NULL))
        return "ids";
    if (spec->repeats != REPEATS_MIN && spec->repeats != prepared->facts.repeat_rule)
        return "repeats";
    if (spec->drop_loops && !prepared->facts.without_loops)
        return "loops";
    for (int role = 0; role < COLUMN_ROLES; role++)
        if (spec->columns[role].name || spec->columns[role].position)
            return "columns";
    return spec->vertices ? "vertices" : NULL;
}

bool prepared_open(struct prepared *prepared, const struct load_request *request, const struct ranks *ranks,
                   struct fault *fault) {
    *prepared = (struct prepared){0};
    const char *path = request->dataset->paths[0], *key;
    enum store_verdict verdict = stored_open(&prepared->file, path, &format, ranks->rank, ranks->size);
    if (verdict == STORE_UNREADABLE)
        fault_record(fault, STATUS_BAD_INPUT, "%s: rank %d cannot read it: %s", path, ranks->rank,
                     strerror(errno));
    else if (verdict == STORE_FOREIGN)
        fault_record(fault, STATUS_BAD_INPUT, "%s: expected a .bspg file, as `bspgraph prepare` writes",
                     path);
    else if (verdict == STORE_NEWER)
        fault_record(fault, STATUS_BAD_INPUT,
                     "%s: a newer bsprun prepared it; use that one, or prepare the graph again", path);
    else if (verdict != STORE_WHOLE || !find_sections(prepared))
        fault_record(fault, STATUS_BAD_INPUT,
                     "%s: it is cut short or damaged, as its checksums show; prepare the graph again", path);
    else if ((key = contrary_key(prepared, request->dataset)))
        fault_record(fault, STATUS_BAD_INPUT,
                     "dataset.%s: %s was prepared otherwise, and cannot be changed; remove the key, or "
                     "prepare the graph again",
                     key, path);
    if (!request->weights)
        prepared->out.weights = prepared->in.weights = NULL;
    return ranks_agree(ranks, fault);
}

static void copy_text(char *to, size_t room, const char *before, const struct section *text) {
    snprintf(to, room, "%s%.*s", before, text ? (int)LESSER(text->size, room) : 0, text ? text->bytes : "");
}

void prepared_describe(const struct prepared *prepared, const struct ranks *ranks,
                       struct dataset_facts *facts, struct names **names) {
    const struct buffer *sections = &prepared->file.sections;
    *facts = (struct dataset_facts){
        .directed = prepared->facts.directed, .weighted = prepared->out.weights, .valued = prepared->values};
    copy_text(facts->how_read, sizeof facts->how_read,
              "format bspg, prepared from: ", sections_find(sections, HOW_READ));
    for (uint32_t kind = 0; kind < FLAW_KINDS; kind++) {
        facts->flaws[kind].status = sections_find(sections, FLAWS + kind) ? STATUS_BAD_INPUT : STATUS_DONE;
        copy_text(facts->flaws[kind].text, sizeof facts->flaws[kind].text, "",
                  sections_find(sections, FLAWS + kind));
    }
    if (!sections_find(sections, NAME_BYTES))
        return;
    size_t first = share_start(prepared->count, (uint64_t)ranks->rank, (uint64_t)ranks->size);
    size_t count = share_start(prepared->count, (uint64_t)ranks->rank + 1, (uint64_t)ranks->size) - first;
    const size_t *stored = (const size_t *)sections_find(sections, NAME_OFFSETS)->bytes + first;
    struct texts held = {
        count, NEW(size_t, count + 1),
        memory_copy(sections_find(sections, NAME_BYTES)->bytes + stored[0], stored[count] - stored[0], 1)};
    for (size_t i = 0; i <= count; i++)
        held.offsets[i] = stored[i] - stored[0];
    *names = names_hold(held, ranks);
}
