#include "targets.h"

#include "base/files.h"
#include "job/job.h"
#include "load/prepared/read.h"
#include "read/formats/detect.h"
#include "read/formats/table.h"
#include "store/sections.h"

#include <omp.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static int descriptor = -1;

static char *as_file(const void *bytes, size_t size) {
    static char path[64];
    if (descriptor >= 0)
        close(descriptor);
    descriptor = memfd_create("input", 0);
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    if (write_fully(descriptor, bytes, size, SIZE_MAX))
        abort();
    return path;
}

/* Returns how many edges and vertices a scan in blocks of that size finds, or -1 for an error. */
static int64_t scan_file(const char *path, const struct dataset_spec *spec, bool vertices,
                         const struct reading *first, size_t block_bytes, struct reading *reading) {
    struct console console = {0};
    struct sink sink = {0};
    struct fault faults[NOTE_KINDS] = {0}, *fault = &faults[NOTE_ERROR];
    *reading = (struct reading){.spec = spec, .want_weights = true, .first = first, .console = &console};
    if (input_open(&reading->input, path, fault) &&
        (vertices || (reading_begin(reading, fault) && reading->has_rows))) {
        if (vertices)
            table_begin_vertices(reading);
        scan_input(&reading->input, &reading->parser,
                   &(struct scan){&sink, 0, 1, block_bytes, &console, faults, 0});
    }
    int64_t found = fault->status ? -1 : edge_list_count(&sink.edges) + (int64_t)sink.vertices.size;
    input_close(&reading->input);
    reading->console = NULL;
    edge_list_free(&sink.edges);
    buffer_free(&sink.vertices);
    name_table_free(&sink.names);
    return found;
}

/* Where the blocks are cut must not change what is read. The input's length chooses among the job's keys. */
static void read_text(const uint8_t *bytes, size_t size, int format) {
    omp_set_num_threads(1);
    struct dataset_spec spec = {.format = (enum format)GREATER(format, 0),
                                .directed = (enum choice)(size % 3)};
    if (format == FORMAT_UNSET) {
        spec.header = (enum choice)(size / 3 % 3);
        spec.ids = (enum id_kind)(size / 9 % 3);
        spec.columns[size % COLUMN_ROLES] = (struct column_spec){size % 11 ? NULL : "a", size % 7 ? 0 : 3};
    }
    const char *path = as_file(bytes, size);
    struct reading whole, cut, edges = {.dialect = {.separator = size % 3 ? ' ' : ',', .names = size % 2}};
    const struct reading *first = format < 0 ? &edges : NULL;
    if (scan_file(path, &spec, format < 0, first, 1 << 18, &whole) !=
        scan_file(path, &spec, format < 0, first, 7, &cut))
        abort();
    if (whole.has_rows && format == FORMAT_UNSET)
        scan_file(as_file(bytes + size / 2, size - size / 2), &spec, false, &whole, 1 << 18, &cut);
}

static void read_job(const uint8_t *bytes, size_t size, int format) {
    (void)format;
    struct job job;
    job_parse(&job, "folder/job.json", (const char *)bytes, size,
              (struct settings){(const char *[]){"dataset.directed=true"}, size % 2}, &(struct fault){0});
    job_free(&job);
}

static void append_bytes(void *buffer, const void *bytes, size_t size) {
    buffer_append(buffer, bytes, size);
}

static void open_prepared(const void *bytes, size_t size) {
    struct ranks ranks = ranks_alone();
    struct dataset_spec spec = {.paths = (char *[]){as_file(bytes, size)}, .path_count = 1};
    for (int parts = 0; parts <= 2; parts += 2) { /* as it is, and built anew */
        struct load load = {0};
        struct layout layout = {parts, .partitioner = parts ? PARTITIONER_HASH : PARTITIONER_AUTO};
        prepared_read(&load, &(struct load_request){&spec, &layout, .weights = true}, &ranks,
                      &(struct console){0}, &(struct fault){0});
        load_free(&load);
    }
}

static uint64_t seal(const struct buffer *sections, uint32_t version, struct buffer *file) {
    return sections_write(&(struct store_format){{'B', 'S', 'P', 'G', 'R', 'A', 'P', 'H'}, version, 2},
                          sections, append_bytes, file);
}

/* The sections serve as the head, and as each shard. The table of shards is made to fit them. */
static void open_as_shards(struct buffer *sections, size_t count) {
    enum { IDS = 3, OWNERS = 14, SHARDS = 32 };
    const struct section *ids = sections_find(sections, IDS), *owners = sections_find(sections, OWNERS);
    struct buffer shard = {0}, table = {0}, file = {0};
    uint64_t digest = seal(sections, 2, &shard), slots = ids ? ids->size / sizeof(int64_t) : 0,
             owned = slots - (owners ? owners->size / sizeof(int) : 0);
    uint64_t facts[] = {shard.size, digest, 0, owned, owned, slots, owned};
    for (size_t i = 0; i < count; i++)
        buffer_append(&table, facts, sizeof facts);
    sections_add(sections, SHARDS, table.data, table.size);
    seal(sections, 2, &file);
    sections->size -= sizeof(struct section);
    for (size_t i = 0; i < count; i++)
        buffer_append(&file, shard.data, shard.size);
    open_prepared(file.data, file.size);
    buffer_free(&shard);
    buffer_free(&table);
    buffer_free(&file);
}

/* As they are, and then as sections under right checksums: a tag, a size, and that many bytes. */
static void read_prepared(const uint8_t *bytes, size_t size, int format) {
    (void)format;
    omp_set_num_threads(1);
    open_prepared(bytes, size);
    struct buffer sections = {0}, sealed = {0};
    for (size_t at = 0; at + 2 <= size && at + 2 + bytes[at + 1] <= size; at += 2 + (size_t)bytes[at + 1])
        sections_add(&sections, bytes[at], bytes + at + 2, bytes[at + 1]);
    seal(&sections, 1, &sealed);
    open_prepared(sealed.data, sealed.size);
    open_as_shards(&sections, 1);
    open_as_shards(&sections, 2);
    buffer_free(&sections);
    buffer_free(&sealed);
}

const struct fuzz_target fuzz_targets[] = {{"edges", read_text, FORMAT_UNSET},
                                           {"vertices", read_text, -1},
                                           {"mtx", read_text, FORMAT_MTX},
                                           {"metis", read_text, FORMAT_METIS},
                                           {"dimacs", read_text, FORMAT_DIMACS},
                                           {"giraph", read_text, FORMAT_GIRAPH},
                                           {"job", read_job},
                                           {"bspg", read_prepared},
                                           {NULL}};
