#include "load/prepared/read.h"

#include "base/clock.h"
#include "base/files.h"
#include "columns/place.h"
#include "load/prepared/describe.h"
#include "load/prepared/read_columns.h"
#include "load/prepared/ways.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

bool prepared_is_meant(const struct dataset_spec *spec) {
    struct stat file;
    if (spec->path_count != 1 || spec->format)
        return spec->path_count == 1 && spec->format == FORMAT_BSPG;
    int descriptor = stat(spec->paths[0], &file) == 0 && S_ISREG(file.st_mode)
                         ? open(spec->paths[0], O_RDONLY | O_CLOEXEC)
                         : -1;
    char magic[sizeof prepared_format.magic];
    bool meant = descriptor >= 0 && read_fully(descriptor, magic, sizeof magic, 0) == sizeof magic &&
                 memcmp(magic, prepared_format.magic, sizeof magic) == 0;
    if (descriptor >= 0)
        close(descriptor);
    return meant;
}

/* The stored partition serves unless the job asks for another, or there are more ranks than it has parts. */
static bool read_graph(struct prepared_file *file, struct layout layout, struct load *load,
                       struct console *console, struct fault *fault) {
    const struct prepared_facts *facts = &file->facts;
    int ranks = file->ranks->size;
    bool stored = (!layout.partitioner || layout.partitioner == facts->partitioner) &&
                  (!layout.partitions || layout.partitions == facts->parts) && facts->parts >= ranks;
    if (ranks == 1 && file->shard_count == 1 && GREATER(layout.partitions, stored ? facts->parts : 1) == 1) {
        file->facts.partitioner =
            facts->partitioner == PARTITIONER_HASH ? PARTITIONER_HASH : PARTITIONER_RANGE;
        file->facts.parts = 1;
        bool good = prepared_take_shard(file, load, fault);
        load->partition.method = layout.partitioner ? layout.partitioner : load->partition.method;
        return good;
    }
    if (stored && file->head.version == 1 &&
        facts->partitioner == PARTITIONER_RANGE) { /* it lacks the ranges */
        layout = (struct layout){.partitions = (int)facts->parts, .partitioner = PARTITIONER_RANGE};
        stored = false;
    }
    if (stored && file->shard_count == (size_t)ranks)
        return prepared_take_shard(file, load, fault);
    if (!stored && file->shard_count == 1 && !layout.partitioner &&
        (!layout.partitions || layout.partitions == ranks))
        return prepared_deal_rows(file, load, fault);
    return prepared_rebuild(file, stored ? NULL : &layout, load, console, fault);
}

bool prepared_read_headers(struct columns *columns, struct dataset_spec *spec, const struct ranks *ranks,
                           struct fault *fault) {
    struct prepared_file file;
    bool good = prepared_file_open(&file, &(struct load_request){.dataset = spec}, ranks, fault);
    if (good)
        prepared_name_columns(&file, columns);
    good = good && prepared_file_agree(&file, fault);
    prepared_file_close(&file);
    return good;
}

bool prepared_read(struct load *load, const struct load_request *request, const struct ranks *ranks,
                   struct console *console, struct fault *fault) {
    struct prepared_file file;
    double began = clock_now();
    bool good = prepared_file_open(&file, request, ranks, fault) && prepared_describe(&file, load, fault);
    load->read_seconds = clock_now() - began;
    load->graph = (struct graph){ranks, &load->partition, file.facts.directed,
                                 .multiple = file.facts.repeat_rule == REPEATS_KEEP};
    good = good && read_graph(&file, *request->layout, load, console, fault) &&
           prepared_read_columns(&file, load, fault);
    if (good)
        columns_place_own(load->columns, &load->graph, load->names, &load->facts);
    load->graph.counts.repeats = file.facts.repeats;
    prepared_file_close(&file);
    ranks_barrier(ranks);
    load->build_seconds = clock_now() - began - load->read_seconds - load->partition_seconds;
    return good;
}
