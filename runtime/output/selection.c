#include "output/selection.h"

#include "base/id_map.h"
#include "base/memory.h"
#include "columns/find.h"

static bool has_ids(const struct columns *columns) {
    return columns_count(columns) && columns_at(columns, 0)->origin == FROM_IDS;
}

/* A column that is named twice, as the id may be, is shown once. */
static void show_named(struct selection *selection, const struct job *job, struct columns *columns,
                       struct fault *fault) {
    char *place = memory_format("%s: output.columns", job->file);
    struct buffer *shown = &selection->shown;
    for (size_t i = 0; i < job->output.columns.count && !fault->status; i++)
        columns_find_several(columns, job->output.columns.items[i], place, shown, fault);
    memory_free(place);
    struct column **list = BUFFER_ITEMS(shown, struct column *);
    struct id_map seen = {0};
    for (size_t i = 0; i < BUFFER_COUNT(shown, struct column *); i++)
        list[id_map_intern(&seen, (int64_t)(intptr_t)list[i])] = list[i];
    shown->size = seen.count * sizeof(struct column *);
    id_map_free(&seen);
    if (!shown->size)
        fault_record(fault, STATUS_BAD_INPUT,
                     "%s: output.columns: expected a column, since the program's rows have no id", job->file);
}

static void add_keys(struct selection *selection, const struct job *job, struct columns *columns,
                     struct fault *fault) {
    char *place = memory_format("%s: output.sort", job->file);
    for (size_t i = 0; i < job->output.sort.count && !fault->status; i++) {
        const char *name = job->output.sort.items[i];
        struct sort_key key = {columns_find(columns, name + (*name == '-'), place, fault), *name == '-'};
        BUFFER_PUSH(&selection->keys, struct sort_key, key);
    }
    memory_free(place);
}

bool selection_make(struct selection *selection, const struct job *job, struct columns *columns,
                    const struct column *top, struct fault *fault) {
    const struct output_spec *output = &job->output;
    *selection = (struct selection){.limit = output->limit};
    if (has_ids(columns))
        BUFFER_PUSH(&selection->shown, struct column *, columns_at(columns, 0));
    if (output->columns.items)
        show_named(selection, job, columns, fault);
    for (size_t place = 0; !output->columns.items && place < columns_count(columns); place++)
        if (columns_at(columns, place)->origin == FROM_STEP)
            BUFFER_PUSH(&selection->shown, struct column *, columns_at(columns, place));
    add_keys(selection, job, columns, fault);
    if (output->by_top && !output->sort.count && top)
        BUFFER_PUSH(&selection->keys, struct sort_key, (struct sort_key){top, true});
    for (size_t place = 0; output->columns.items && !has_ids(columns) && place < columns_count(columns);
         place++)
        BUFFER_PUSH(&selection->keys, struct sort_key, (struct sort_key){columns_at(columns, place), false});
    return !fault->status;
}

void selection_free(struct selection *selection) {
    buffer_free(&selection->shown);
    buffer_free(&selection->keys);
}
