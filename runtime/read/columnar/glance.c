#include "read/columnar/glance.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "read/columnar/batch.h"

/* A long text is told from others by its start. */
enum { LONGEST_SEEN = 4096 };

static size_t width_of(const struct glance *glance) {
    return (size_t)row_width(&glance->part->header);
}

struct glance *glance_open(const struct part *part, int most) {
    struct glance glance = {part};
    for (int64_t row = 0; part->file.rows && row < LESSER(most, parquet_group_at(&part->file, 0)->rows);
         row++)
        BUFFER_PUSH(&glance.rows, int64_t, row);
    glance.texts = NEW_ZEROED(struct buffer, width_of(&glance));
    glance.fields = NEW_ZEROED(struct field *, width_of(&glance));
    return memory_copy(&glance, 1, sizeof glance);
}

static void forget_fields(struct glance *glance) {
    for (size_t column = 0; column < width_of(glance); column++) {
        memory_free(glance->fields[column]);
        glance->fields[column] = NULL;
    }
}

void glance_close(struct glance *glance) {
    if (!glance)
        return;
    forget_fields(glance);
    memory_free(glance->fields);
    buffers_free(glance->texts, width_of(glance));
    buffer_free(&glance->rows);
    memory_free(glance);
}

void glance_filter(struct glance *glance, const struct picks *picks) {
    struct part_plan plan = part_plan_of(glance->part, &picks->keys->missing);
    part_plan_add_tests(&plan, picks);
    struct batch batch = {0};
    struct fault ignored = {0};
    int found = 0, most = glance_count(glance);
    if (most && batch_begin(&batch, &plan, 0, &ignored))
        while (found < most && batch.first < MOST_ROWS_SEARCHED && batch_next(&batch, &ignored))
            for (size_t row = 0; row < batch.count && found < most; row++)
                if (picks_test(picks, batch_row(&batch, row), NULL) != ROW_FAILS)
                    BUFFER_ITEMS(&glance->rows, int64_t)[found++] = batch.first + (int64_t)row;
    glance->rows.size = (size_t)(found ? found : most) * sizeof(int64_t);
    forget_fields(glance);
    batch_free(&batch);
    part_plan_free(&plan);
}

/* Appends each text and a NUL, and sets its length. */
static void read_texts(const struct glance *glance, int column, struct field *fields, struct buffer *text) {
    struct part_plan plan = part_plan_of(glance->part, &(struct text_list){0});
    part_plan_add(&plan, column, true);
    struct batch batch = {0};
    struct fault ignored = {0};
    const int64_t *rows = BUFFER_ITEMS(&glance->rows, int64_t);
    bool good = batch_begin(&batch, &plan, 0, &ignored);
    for (int i = 0; i < glance_count(glance); i++) {
        while (good && rows[i] >= batch.first + (int64_t)batch.count)
            good = batch_next(&batch, &ignored);
        fields[i] = good ? batch_row(&batch, (size_t)(rows[i] - batch.first))->fields[column] : field_of("");
        fields[i].length = LESSER(fields[i].length, LONGEST_SEEN);
        buffer_append(text, fields[i].at, fields[i].length);
        BUFFER_PUSH(text, char, 0);
    }
    batch_free(&batch);
    part_plan_free(&plan);
}

struct field glance_field(struct glance *glance, int row, int column) {
    if (!part_has_cells(glance->part, column))
        return field_of("");
    if (!glance->fields[column]) {
        struct field *fields = glance->fields[column] = NEW(struct field, (size_t)glance_count(glance));
        struct buffer *text = &glance->texts[column];
        text->size = 0;
        read_texts(glance, column, fields, text);
        pad_text(text);
        for (size_t i = 0, at = 0; i < (size_t)glance_count(glance); at += fields[i++].length + 1)
            fields[i].at = text->data + at;
    }
    return glance->fields[column][row];
}
