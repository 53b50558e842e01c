#include "read/table/weights.h"

#include "read/headings/headings.h"
#include "read/table/roles.h"
#include "read/text/dictionary.h"

#include <stdio.h>

#define NAME_IT "name the weight in the dataset's \"columns\", or set it to false there"

/* The best key that has a number, in the dictionaries of the first rows; or an empty field. */
static struct field find_key(const struct evidence *e, enum fitness *best) {
    struct field found = field_of(""), key, value;
    *best = FIT_NONE;
    for (int i = e->first; i < e->sample.count && *best < FIT_OWN; i++)
        for (struct field rest = sample_field(&e->sample, i, 2); dictionary_take(&rest, &key, &value);) {
            enum fitness fitness = heading_fitness(key, COLUMN_WEIGHT);
            if (fitness > *best || (!found.length && field_is_number(value) && !heading_is_no_measure(key)))
                found = key;
            *best = GREATER(*best, fitness);
        }
    return found;
}

static bool has_key(const struct evidence *e, const char *name) {
    struct field key, value;
    for (int i = e->first; i < e->sample.count; i++)
        for (struct field rest = sample_field(&e->sample, i, 2); dictionary_take(&rest, &key, &value);)
            if (fields_equal(key, field_of(name)))
                return true;
    return false;
}

/* As in networkx, the key is `weight` unless there is reason for another. */
static void assign_key(struct evidence *e) {
    const struct column_spec *stated = &e->asked.keys->columns[COLUMN_WEIGHT];
    if (stated->none)
        return;
    enum fitness fitness;
    struct field key = find_key(e, &fitness);
    key = stated->name ? field_of(stated->name) : fitness ? key : field_of("weight");
    if (stated->name && !has_key(e, stated->name))
        evidence_record(e, NULL, &e->dialect->weight_doubt,
                        "dataset.columns.weight: no dictionary in the first rows has the key \"%s\"",
                        stated->name);
    snprintf(e->dialect->headings[COLUMN_WEIGHT], LONGEST_HEADING, "%.*s",
             (int)LESSER(key.length, LONGEST_HEADING), key.at);
    e->dialect->columns[COLUMN_WEIGHT] = 2;
    e->grounds[COLUMN_WEIGHT] = stated->name ? BY_JOB : BY_NAME;
}

/* Text in a file with types is looked at only if it matters. */
static bool holds_numbers(struct evidence *e, int column) {
    const struct part *part = e->asked.part;
    if (part && (!e->asked.want_weights || part_field(part, column)->kind != PARQUET_TEXT))
        return part_has_numbers(part, column);
    return sample_holds_numbers(&e->sample, e->first, column);
}

/* The only column of numbers with a loose name for a weight, or -1. */
static int find_loose_name(struct evidence *e) {
    int found = -1;
    for (int column = e->lead; e->header && column < evidence_width(e); column++) {
        if (evidence_is_taken(e, column) || !heading_fitness(evidence_heading(e, column), COLUMN_WEIGHT) ||
            !holds_numbers(e, column))
            continue;
        if (found >= 0)
            return -1;
        found = column;
    }
    return found;
}

void weights_assign(struct evidence *e) {
    int *columns = e->dialect->columns, width = evidence_placed_width(e);
    if (e->dialect->syntax.dictionaries)
        assign_key(e);
    if (columns[COLUMN_WEIGHT] >= 0 || e->grounds[COLUMN_WEIGHT] == BY_JOB)
        return;
    int further = GREATER(columns[COLUMN_SOURCE], columns[COLUMN_TARGET]) + 1, loose = find_loose_name(e);
    bool third = further == e->lead + 2 && further < width, both_ends = false;
    bool numeric = further < width && holds_numbers(e, further);
    bool usual = (e->header && headings_count_usual(e->header, &both_ends)) ||
                 e->asked.keys->columns[COLUMN_SOURCE].name || e->asked.keys->columns[COLUMN_TARGET].name;
    if ((numeric && (further + 1 == width || (third && !usual))) ||
        (third && loose < 0 && !e->asked.part && !roles_rest_on_names(e)))
        columns[COLUMN_WEIGHT] = further;
    else
        columns[COLUMN_WEIGHT] = loose;
    if (loose >= 0 && columns[COLUMN_WEIGHT] == loose)
        e->grounds[COLUMN_WEIGHT] = BY_NAME;
}

static bool measures_nothing(struct evidence *e, int column) {
    struct field heading = evidence_heading(e, column);
    return evidence_column(e, column)->times || (heading.length && heading_is_no_measure(heading));
}

/* The first free column of numbers that could be weights, or -1. If `named`, its name must suit a weight. */
static int find_unused(struct evidence *e, bool named) {
    for (int column = e->lead; column < evidence_placed_width(e); column++)
        if (!evidence_is_taken(e, column) &&
            (!named || heading_fitness(evidence_heading(e, column), COLUMN_WEIGHT)) &&
            evidence_is_numeric(e, column) && !measures_nothing(e, column) &&
            !heading_is_row_key(evidence_heading(e, column)))
            return column;
    return -1;
}

void weights_doubt(struct evidence *e) {
    int column = e->dialect->columns[COLUMN_WEIGHT], other;
    enum fitness fitness;
    if (!e->asked.want_weights || e->doubted || e->grounds[COLUMN_WEIGHT] == BY_JOB)
        return;
    if (e->dialect->syntax.dictionaries) {
        struct field key = find_key(e, &fitness);
        if (key.length && !fitness)
            evidence_warn(e, NULL,
                          "every edge weighs 1, but the dictionaries have numbers at " FIELD_FORMAT
                          "; " NAME_IT,
                          FIELD_SHOWN(key));
    } else if (column < 0 && (other = find_unused(e, false)) >= 0) {
        evidence_warn(e, NULL, "every edge weighs 1, but column %s holds numbers; " NAME_IT,
                      evidence_label(e, other).text);
    } else if (column >= 0 && e->grounds[COLUMN_WEIGHT] == BY_PLACE && (other = find_unused(e, true)) >= 0) {
        evidence_warn(e, NULL, "column %s is read as the weight, but so could %s be; " NAME_IT,
                      evidence_label(e, column).text, evidence_label(e, other).text);
    } else if (column >= 0 && e->grounds[COLUMN_WEIGHT] == BY_PLACE && evidence_is_numeric(e, column) &&
               measures_nothing(e, column)) {
        evidence_warn(e, NULL,
                      "column %s is read as the weight, but seems to hold times, ids or kinds; " NAME_IT,
                      evidence_label(e, column).text);
    }
}
