#include "targets.h"

#include "base/files.h"
#include "base/memory.h"
#include "job/job.h"
#include "parquet/column.h"
#include "parquet/quick_snappy.h"
#include "read/formats/detect.h"
#include "read/formats/table.h"
#include "run/loader.h"
#include "store/sections.h"

#include <omp.h>
#include <snappy-c.h>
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

/* Returns how many edges and vertices a scan in blocks of that size finds, or -1 for an error. Like a run, it
 * reads in order if the parser asks for that. */
static int64_t scan_file(const char *path, struct reading *reading, size_t block_bytes) {
    const struct reading given = *reading;
    bool vertices = given.keys == &given.spec->vertex_table;
    for (unsigned rereads = given.rereads;; rereads |= REREAD_IN_ORDER) {
        struct sink sink = {0};
        struct findings findings = {0};
        unsigned asked = 0;
        struct fault faults[NOTE_KINDS] = {0}, *fault = &faults[NOTE_ERROR];
        *reading = given;
        reading->rereads = rereads;
        reading->findings = &findings;
        id_map_intern(&findings.ends, value_hash(field_of("a")));
        if (input_open(&reading->input, path, given.spec, given.keys, fault) &&
            (vertices ? table_begin_vertices(reading, fault)
                      : reading_begin(reading, fault) && reading->has_rows))
            scan_input(&reading->input, &reading->parser,
                       &(struct scan){&sink, 0, 1, block_bytes, &(struct console){0}, faults, 0, &asked});
        int64_t found = fault->status ? -1 : edge_list_count(&sink.edges) + (int64_t)sink.vertices.size;
        bool again = asked & ~rereads & REREAD_IN_ORDER;
        input_close(&reading->input);
        findings_free(&findings);
        reading->findings = NULL;
        sink_free(&sink);
        if (!again)
            return found;
    }
}

/* Half of all lengths leave everything to the file. The others choose among the job's keys. */
static struct table_spec keys_for(size_t size) {
    static char *texts[] = {"a", "", "1"};
    static const char separators[][SEPARATOR_BYTES] = {",", " ", ":", "\xc2\xa7"};
    struct table_spec keys = {0};
    if (size % 2)
        return keys;
    uint64_t choices = hash_mix(size);
    keys.header = (enum choice)(choices % 3);
    keys.columns[choices / 3 % COLUMN_ROLES] = (struct column_spec){size % 11 ? NULL : "a", size % 7 ? 0 : 3};
    if (size % 5 == 0)
        memcpy(keys.separator, separators[choices / 9 % LENGTH_OF(separators)], SEPARATOR_BYTES);
    keys.comments = size % 13 ? NULL : choices & 64 ? "" : "c/";
    keys.encoding = size % 17 ? NULL : choices & 128 ? "UTF-8" : "SHIFT_JIS";
    keys.missing = size % 3 ? keys.missing : (struct text_list){texts, choices / 256 % 4};
    keys.column_names = size % 19 ? keys.column_names : (struct text_list){texts, 2 + choices / 1024 % 2};
    return keys;
}

/* Where the blocks are cut must not change what is read. */
static void read_text(const uint8_t *bytes, size_t size, int format) {
    omp_set_num_threads(1);
    struct dataset_spec spec = {.format = (enum format)GREATER(format, 0),
                                .directed = (enum choice)(size % 3)};
    if (format <= FORMAT_UNSET || format == FORMAT_ADJACENCY) {
        spec.edge_table = spec.vertex_table = keys_for(size);
        spec.vertex_table.columns[COLUMN_TARGET] = (struct column_spec){0};
        spec.ids = (enum id_kind)(size % 2 ? 0 : size / 18 % 3);
    }
    const char *path = as_file(bytes, size);
    struct dialect edges = {.syntax = {{size % 3 ? ' ' : ','}}, .names = size / 2 % 2};
    const struct reading asked = {.spec = &spec,
                                  .keys = format < 0 ? &spec.vertex_table : &spec.edge_table,
                                  .want_weights = true,
                                  .edges = format < 0 ? &edges : NULL};
    struct reading whole = asked, cut = asked, later = asked;
    int64_t found = scan_file(path, &whole, 1 << 18);
    if (found != scan_file(path, &cut, 7))
        abort();
    later.first = &whole;
    if (found > 0)
        scan_file(as_file(bytes + size / 2, size - size / 2), &later, 1 << 18);
}

static void read_job(const uint8_t *bytes, size_t size, int format) {
    (void)format;
    struct job job;
    job_parse(&job, "folder/job.json", (const char *)bytes, size,
              (struct settings){(const char *[]){"dataset.directed=true"}, size % 2}, &(struct fault){0});
    job_free(&job);
}

/* A whole load of a table with all its columns. It takes the keys. */
static void load_table(json_t *keys, size_t size) {
    omp_set_num_threads(1);
    struct ranks ranks = ranks_alone();
    json_object_set_new(keys, "repeats", json_string(size % 5 ? size % 5 < 3 ? "sum" : "keep" : "min"));
    struct dataset_spec spec = {0};
    struct load load = {0};
    if (!dataset_spec_parse(&spec, keys, "job.json", &(struct fault){0}))
        abort();
    load_graph_with_all_columns(&load, &(struct load_request){&spec, &(struct layout){0}, .weights = true},
                                &ranks, &(struct console){0}, &(struct fault){0});
    load_free(&load);
    dataset_spec_free(&spec);
    json_decref(keys);
}

/* The table may serve as the vertices' too, and may be filtered. */
static void read_columns(const uint8_t *bytes, size_t size, int format) {
    const char *path = as_file(bytes, size);
    load_table(json_pack("{ss ss ss* ss*}", "path", path, "format", format_names[format], "vertices",
                         size % 2 ? path : NULL, "where", size % 3 ? NULL : "c >= 1"),
               size);
}

/* The format's own folder alone, which is many times faster than a load: each group's first rows, in batches
 * of a few. */
static void decode_parquet(const uint8_t *bytes, size_t size, int format) {
    (void)format;
    struct parquet_file file;
    struct parquet_column column = {0};
    bool good = parquet_open(&file, as_file(bytes, size), &(struct fault){0});
    for (size_t i = 0;
         good && i < parquet_group_count(&file) * BUFFER_COUNT(&file.fields, struct parquet_field); i++) {
        size_t group = i % parquet_group_count(&file),
               left = (size_t)LESSER(parquet_group_at(&file, group)->rows, 2000);
        const struct parquet_field *field =
            &BUFFER_ITEMS(&file.fields, struct parquet_field)[i / parquet_group_count(&file)];
        struct fault fault = {0};
        bool going = field->readable && parquet_column_begin(&column, &file, field, group, 1, &fault);
        for (size_t rows; going && (rows = LESSER(left, 1 + size % 50)); left -= rows)
            going = field->is_list ? parquet_column_read_lists(&column, rows, 2, &fault)
                                   : parquet_column_read(&column, rows, &fault);
    }
    parquet_column_free(&column);
    parquet_close(&file);
}

/* A file that truly has millions of rows would only make the fuzzer slow. */
static void read_parquet(const uint8_t *bytes, size_t size, int format) {
    struct parquet_file file;
    const char *path = as_file(bytes, size);
    bool small =
        parquet_open(&file, path, &(struct fault){0}) && (file.rows < 1 << 12 || file.rows > 1 << 25);
    parquet_close(&file);
    if (!small)
        return;
    load_table(json_pack("{ss ss ss}", "path", "/dev/null", "ids", "name", "vertices", path), size);
    read_columns(bytes, size, format);
}

/* The fast path takes nothing that the library refuses, and gives the same. It also takes all that the
 * library makes. */
static void expand_snappy(const uint8_t *bytes, size_t size, int format) {
    (void)format;
    size_t length = 0, packed = snappy_max_compressed_length(size);
    if (snappy_uncompressed_length((const char *)bytes, size, &length) != SNAPPY_OK || length > 1 << 20)
        length = 0;
    char *ours = NEW(char, length), *theirs = NEW(char, length), *made = NEW(char, packed),
         *back = NEW(char, size);
    if (length && quick_snappy(span_of(bytes, size), ours, length) &&
        (snappy_uncompress((const char *)bytes, size, theirs, &length) != SNAPPY_OK ||
         memcmp(ours, theirs, length) != 0))
        abort();
    snappy_compress((const char *)bytes, size, made, &packed);
    if (size && (!quick_snappy(span_of(made, packed), back, size) || memcmp(back, bytes, size) != 0))
        abort();
    memory_free(ours);
    memory_free(theirs);
    memory_free(made);
    memory_free(back);
}

static void append_bytes(void *buffer, const void *bytes, size_t size) {
    buffer_append(buffer, bytes, size);
}

static void open_prepared(const void *bytes, size_t size) {
    struct ranks ranks = ranks_alone();
    struct dataset_spec spec = {
        .paths = (char *[]){as_file(bytes, size)}, .path_count = 1, .format = FORMAT_BSPG};
    for (int parts = 0; parts <= 2; parts += 2) { /* as it is, and built anew */
        struct load load = {0};
        struct layout layout = {parts, .partitioner = parts ? PARTITIONER_HASH : PARTITIONER_AUTO};
        load_graph_with_all_columns(&load, &(struct load_request){&spec, &layout, .weights = true}, &ranks,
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
                                           {"adjacency", read_text, FORMAT_ADJACENCY},
                                           {"job", read_job},
                                           {"columns", read_columns, FORMAT_EDGES},
                                           {"parquet", read_parquet, FORMAT_PARQUET},
                                           {"pages", decode_parquet},
                                           {"snappy", expand_snappy},
                                           {"bspg", read_prepared},
                                           {NULL}};
