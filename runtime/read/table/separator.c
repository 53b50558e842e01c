#include "read/table/separator.h"

#include "read/text/dictionary.h"

/* In the order in which they are believed. The control characters are Hive's separator, and ASCII's own. */
static const struct syntax candidates[] = {{"\t"}, {"\x01"}, {"\x1f"}, {";"}, {","}, {"|"}, {" "}};

/* networkx writes the separator once more, before the dictionary that ends each row. */
static bool find_dictionaries(struct sample *sample, struct syntax *syntax) {
    sample_split(sample, &(struct syntax){" "}, 1);
    const char *dictionary = sample->count ? dictionary_in_line(sample->rows[0].start) : NULL;
    if (!dictionary)
        return false;
    struct syntax own = *syntax;
    own.dictionaries = true;
    if (!*own.separator && strchr("\t;,| ", dictionary[-1]))
        *own.separator = dictionary[-1];
    if (!*own.separator)
        return false;
    sample_split(sample, &own, 1);
    if (!sample->count || sample_field(sample, 0, 2).at != dictionary)
        return false;
    *syntax = own;
    return true;
}

static struct syntax best_fit(struct sample *sample, const struct syntax *preferred) {
    int split[LENGTH_OF(candidates)] = {0}, numeric[LENGTH_OF(candidates)] = {0}, most = 0;
    size_t best = 0;
    for (size_t s = 0; s < LENGTH_OF(candidates); s++) {
        sample_split(sample, &candidates[s], FEW_ROWS);
        for (int i = 0; i < sample->count; i++) {
            const struct row *row = &sample->rows[i];
            int votes =
                row->misquoted ? 1 : 4; /* a separator that breaks up quoted fields is hardly the one */
            split[s] += row->count > 1 ? votes : 0;
            numeric[s] +=
                field_is_number(row_field(row, 0)) && field_is_number(row_field(row, 1)) ? votes : 0;
        }
        bool splits_top = sample->count && sample->rows[0].count > 1;
        if (preferred && split[s] && (splits_top || !most) &&
            strcmp(candidates[s].separator, preferred->separator) == 0)
            return candidates[s];
        most = GREATER(most, split[s]);
        best = numeric[s] > numeric[best] ? s : best;
    }
    if (numeric[best] && 2 * numeric[best] >= most)
        return candidates[best];
    for (size_t s = 0; s < LENGTH_OF(candidates); s++)
        if (2 * split[s] > most)
            return candidates[s];
    return preferred ? *preferred : (struct syntax){" "};
}

static bool has_backslashes(const struct sample *sample) {
    const struct field *fields = BUFFER_ITEMS(&sample->field_room, struct field);
    for (size_t i = 0; i < BUFFER_COUNT(&sample->field_room, struct field); i++)
        if (fields[i].escape == '\\')
            return true;
    return false;
}

void separator_choose(struct evidence *e, const struct syntax *preferred, int rows) {
    struct sample *sample = &e->sample;
    struct syntax syntax = {{sample_stated_separator(sample->input)}};
    if (*e->asked.keys->separator)
        memcpy(syntax.separator, e->asked.keys->separator, sizeof syntax.separator);
    bool plain = e->asked.keys->column_names.count || e->asked.keys == &e->asked.spec->vertex_table;
    if ((plain || !find_dictionaries(sample, &syntax)) && !*syntax.separator)
        syntax = best_fit(sample, preferred);
    sample_split(sample, &syntax, rows);
    syntax.backslashes = has_backslashes(sample) || (preferred && preferred->backslashes);
    if (syntax.backslashes)
        sample_split(sample, &syntax, rows);
    e->dialect->syntax = syntax;
}

/* How far the first two columns share values; or -1 unless every row splits into as many fields. */
static double overlap_of_ends(const struct sample *sample) {
    for (int i = 0; i < sample->count; i++)
        if (sample->rows[i].misquoted || sample->rows[i].count < 2 ||
            sample->rows[i].count != sample->rows[0].count)
            return -1;
    struct profile ends[2];
    for (int end = 0; end < 2; end++)
        profile_make(&ends[end], sample, 0, end, &(struct text_list){0});
    double overlap = sample->count ? profiles_overlap(&ends[0], &ends[1]) : -1;
    profile_free(&ends[0]);
    profile_free(&ends[1]);
    return overlap;
}

/* As in `ada, ben`, where a blank only pads the comma. */
static bool ends_in_separator(struct field field, const struct syntax *syntax) {
    return !field.length || field.at[field.length - 1] == *syntax->separator;
}

static bool is_rival(struct evidence *e, const struct sample *other) {
    double overlap = overlap_of_ends(other);
    if (overlap < 0 || ends_in_separator(sample_field(other, 0, 0), &e->dialect->syntax))
        return false;
    return overlap > 0 ||
           (other->rows[0].count <= e->dialect->least_width && !input_is_named(other->input, ".csv"));
}

void separator_doubt(struct evidence *e) {
    const struct dialect *dialect = e->dialect;
    const char *own = dialect->syntax.separator;
    if (e->doubted || !dialect->names || e->header || *e->asked.keys->separator ||
        sample_stated_separator(e->asked.input) || dialect->syntax.dictionaries ||
        (unsigned char)*own < ' ' || overlap_of_ends(&e->sample) > 0)
        return;
    struct sample other = {e->asked.input};
    for (size_t s = 0; s < LENGTH_OF(candidates) && !e->doubted; s++) {
        const char *rival = candidates[s].separator;
        if (*rival == *own)
            continue;
        sample_split(&other, &candidates[s], SAMPLE_ROWS);
        if (is_rival(e, &other))
            evidence_doubt(e, NULL,
                           "the rows are split at %s, so that the first edge starts at " FIELD_FORMAT
                           ", but all of them also split at %s; set the dataset's \"separator\" to say which",
                           syntax_name(&dialect->syntax), FIELD_SHOWN(sample_field(&e->sample, e->first, 0)),
                           syntax_name(&candidates[s]));
    }
    sample_free(&other);
}
