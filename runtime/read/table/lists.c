#include "read/table/lists.h"

#include "read/headings/headings.h"
#include "read/headings/words.h"
#include "read/table/top.h"
#include "read/text/dictionary.h"

enum { MOST_HEADER_WORDS = 4, MOST_KINDS = 8 };

/* In the order in which they are believed where the lines favour none. */
static const struct syntax after_vertex[] = {{"\t"}, {"\x01"}, {"->"}, {":"}, {";"}, {","}, {"|"}, {" "}},
                           between[] = {{"\x02"}, {","}, {";"}, {"|"}, {"\t"}, {" "}};

/* What the first lines look like when they are split in one way. */
struct trial {
    struct syntax after;
    struct list_syntax list;
    int lines, neighbors, longest;
    int known;                  /* the neighbours that are also some line's vertex */
    int numbers;                /* the vertices and neighbours that are */
    int counted;                /* the lines whose first neighbour is the count of the others */
    int headed, lone_neighbors; /* the lines with any neighbours, and with one */
    int leads, leads_known;     /* the distinct first neighbours, and how often one is a vertex */
    uint64_t digest;            /* of the neighbours */
    bool has_names;             /* the first line does */
    bool has_long_ids, is_broken;
};

static void try_id(struct trial *trial, struct field id, const struct text_list *missing) {
    int64_t integer;
    bool absent = field_is_listed(id, missing);
    trial->numbers += absent || field_is_number(id);
    trial->has_long_ids |= field_is_long_integer(id);
    bool numeric = field_is_digits(id) ? field_to_integer(id, &integer)
                                       : field_is_number(id) || field_holds_numbers_apart(id);
    trial->has_names |= !trial->lines && !absent && !numeric;
}

static struct trial try_split(const struct evidence *e, struct syntax after, struct list_syntax list) {
    struct trial trial = {after, list};
    struct id_map vertices = {0}, leads = {0};
    struct list_line line = {0};
    for (int i = e->first; i < e->sample.count; i++) {
        list_line_open(&line, e->sample.rows[i].start, &after, &list);
        id_map_intern(&vertices, value_hash(line.vertex));
    }
    for (int i = e->first; i < e->sample.count; i++, trial.lines++) {
        list_line_open(&line, e->sample.rows[i].start, &after, &list);
        try_id(&trial, line.vertex, &e->asked.keys->missing);
        int count = 0;
        int64_t leading = -1;
        for (struct field neighbor; count < SAMPLE_ROWS && list_line_take(&line, &neighbor); count++) {
            int64_t hash = value_hash(neighbor);
            leading = count ? leading : hash;
            trial.digest += (uint64_t)hash;
            trial.known += id_map_find(&vertices, hash) != ID_ABSENT;
            try_id(&trial, neighbor, &e->asked.keys->missing);
        }
        trial.neighbors += count;
        trial.headed += count > 0;
        trial.lone_neighbors += count == 1;
        trial.leads_known += count && id_map_find(&vertices, leading) != ID_ABSENT;
        if (count)
            id_map_intern(&leads, leading);
        trial.longest = GREATER(trial.longest, count);
        trial.counted += count && leading == count - 1;
        trial.is_broken |= line.flags.misquoted;
    }
    list_line_free(&line);
    trial.leads = (int)leads.count;
    id_map_free(&vertices);
    id_map_free(&leads);
    return trial;
}

static bool is_all_numbers(const struct trial *trial) {
    return trial->numbers == trial->lines + trial->neighbors;
}

static int64_t score_of(const struct trial *trial) {
    if (!trial->neighbors || trial->is_broken)
        return 0;
    return 1 + (is_all_numbers(trial) ? (int64_t)INT32_MAX + trial->neighbors : trial->known);
}

/* A colon within a name, as in a web address, ends no vertex. */
static bool is_used(const struct evidence *e, const struct syntax *syntax, bool after) {
    const char *separator = syntax->separator;
    for (int i = e->first; i < e->sample.count; i++) {
        const char *start = e->sample.rows[i].start;
        const char *at = memmem(start, (size_t)(line_end(start) - start), separator, strlen(separator));
        if (at && (!after || *separator != ':' || at[1] != '/'))
            return true;
    }
    return *separator == ' ';
}

struct contest {
    struct trial best;
    int64_t score;
    bool tied; /* with a trial that finds other neighbours */
};

static void enter(struct contest *contest, const struct evidence *e, struct syntax after,
                  struct syntax inner) {
    for (int quoted = 0; quoted < 2; quoted++) {
        struct trial trial =
            try_split(e, after, (struct list_syntax){inner, quoted, is_comment_mark(e->asked.input, '#')});
        int64_t score = score_of(&trial);
        if (score > contest->score || !contest->best.lines)
            *contest = (struct contest){trial, score};
        else if (score == contest->score && trial.neighbors >= contest->best.neighbors &&
                 trial.digest != contest->best.digest)
            contest->tied = true;
    }
}

/* The job's separator stands between the neighbours. Another may still follow the vertex. */
static struct contest find_separators(const struct evidence *e) {
    struct contest contest = {0};
    struct syntax stated = {{0}};
    memcpy(stated.separator, e->asked.keys->separator, sizeof stated.separator);
    if (*stated.separator)
        enter(&contest, e, stated, stated);
    for (const struct syntax *after = after_vertex; after < after_vertex + LENGTH_OF(after_vertex); after++) {
        if (!is_used(e, after, true))
            continue;
        if (*stated.separator) {
            enter(&contest, e, *after, stated);
            continue;
        }
        for (const struct syntax *inner = between; inner < between + LENGTH_OF(between); inner++)
            if (is_used(e, inner, false) && (*after->separator != ' ' || *inner->separator != '\t'))
                enter(&contest, e, *after, *inner);
    }
    return contest;
}

static bool starts_with_header(const struct evidence *e) {
    const struct sample *sample = &e->sample;
    if (e->asked.keys->header || sample->count < 2)
        return e->asked.keys->header == CHOICE_YES;
    const char *start = sample->rows[0].start;
    struct words words = words_of((struct field){start, (size_t)(line_end(start) - start)});
    bool over_numbers = words.count && !strpbrk(words.text, "0123456789") && e->asked.spec->ids != IDS_NAME;
    for (int i = 1; over_numbers && i < sample->count; i++)
        over_numbers =
            is_line_end(sample->rows[i].start[strspn(sample->rows[i].start, "0123456789 \t,;:|[]{}\"->")]);
    return over_numbers ||
           (words.count > 1 && words.count <= MOST_HEADER_WORDS &&
            (words_include(&words, vertex_nouns) || words_include(&words, "source src from")) &&
            words_end_in(
                &words, "neighbors neighbours adjacency adj targets successors children friends edges list"));
}

/* Among names, a comment above the first line could be a vertex such as #tag, if that stands further down
 * too. */
static void doubt_comments(struct evidence *e) {
    const struct input *input = e->asked.input;
    const char *body = e->dialect->body;
    int looked = 0;
    for (const char *at = input->head.data; at < body && looked++ < FEW_ROWS; at = next_line(at)) {
        size_t length = strcspn(at, " \t,;:|\r\n");
        if (is_comment_mark(input, *at) && length > 1 &&
            memmem(body, (size_t)(input->head_end - body), at, length)) {
            evidence_warn(
                e, at,
                "this line is skipped as a comment, but could be a vertex; set the dataset's \"comments\" to "
                "\"\" or to \"%c\"",
                *at);
            return;
        }
    }
}

static void doubt_lines(struct evidence *e, const struct contest *contest) {
    const struct trial *best = &contest->best;
    bool open = !*e->asked.keys->separator && !is_all_numbers(best);
    if (open && !best->neighbors && best->lines > 1)
        evidence_warn(
            e, NULL,
            "no vertex in the first lines has a neighbour; if they have, set the dataset's \"separator\"");
    else if (best->counted == best->lines && best->lines > 2 && best->longest > 2)
        evidence_warn(e, NULL,
                      "each line's second number is read as a neighbour, but is also the count of those "
                      "after it; if that is what it means, remove it");
    else if (e->dialect->names && !best->leads_known && !best->lone_neighbors && best->leads &&
             best->leads < best->headed && best->leads <= MOST_KINDS)
        evidence_warn(e, NULL,
                      "each line's second word is read as a neighbour, but could be a kind of edge, as in "
                      "SIF; if it is, remove it");
    else if (open && contest->tied && best->neighbors && !best->known)
        evidence_warn(
            e, NULL,
            "the neighbours are split at %s, but could be split otherwise; set the dataset's \"separator\"",
            syntax_name(&e->dialect->list.between));
}

/* networkx's multiline lists have a line for each edge, which ends in a dictionary. */
static bool refuse_attributes(const struct evidence *e, struct fault *fault) {
    for (int i = e->first; i < e->sample.count; i++) {
        const char *start = e->sample.rows[i].start, *found = dictionary_in_line(start);
        struct field rest = {found, found ? (size_t)(line_end(found) - found) : 0}, key, value;
        bool after_count = i > e->first && e->sample.rows[i - 1].count == 2 &&
                           field_is_digits(sample_field(&e->sample, i - 1, 1));
        if (found &&
            (dictionary_take(&rest, &key, &value) || (after_count && found > start + 1 && found[-2] != ':')))
            return evidence_fail(
                e, start, fault,
                "expected only neighbours, but the line ends in a dictionary; write an edge list, "
                "as with networkx.write_edgelist");
    }
    return true;
}

static void decide(struct evidence *e) {
    struct dialect *dialect = e->dialect;
    const struct dialect *first = e->asked.first;
    struct contest contest = find_separators(e);
    const struct trial *best = &contest.best;
    bool inherits = first && (first->names || !best->neighbors) && first->has_neighbors;
    dialect->syntax = inherits ? first->syntax : best->after;
    dialect->list = inherits ? first->list : best->list;
    dialect->has_neighbors = inherits || best->neighbors;
    enum id_kind stated = e->asked.spec->ids;
    bool long_ids = e->asked.has_long_ids || best->has_long_ids;
    dialect->names = first ? first->names : stated ? stated == IDS_NAME : long_ids || best->has_names;
    dialect->comments_anywhere = !dialect->names || e->asked.keys->comments || is_all_numbers(best);
    dialect->may_be_lists =
        dialect->names && !*e->asked.keys->separator && (inherits ? first->may_be_lists : best->longest < 2);
    dialect->starts_with_comments = e->sample.last_comment;
    if (first && !dialect->comments_anywhere && !dialect->has_header)
        dialect->body = top_of_later_names(e->asked.input, first);
    if (!first && !dialect->comments_anywhere)
        doubt_comments(e);
    if (!first)
        doubt_lines(e, &contest);
}

bool judge_lists(struct dialect *dialect, const struct question *question, struct fault *fault) {
    struct evidence e;
    evidence_init(&e, question, dialect);
    sample_split(&e.sample, &(struct syntax){" "}, FEW_ROWS);
    dialect->has_header = e.sample.count && starts_with_header(&e);
    e.first = dialect->has_header;
    dialect->has_rows = evidence_rows(&e) > 0;
    bool good = dialect->has_rows || question->input->ended ||
                evidence_fail(&e, NULL, fault,
                              "expected a vertex, but the first %zu MiB hold only comments and empty lines",
                              question->input->head.size >> 20);
    if (dialect->has_rows) {
        dialect->body = e.sample.rows[e.first].start;
        good = refuse_attributes(&e, fault);
        decide(&e);
    }
    evidence_free(&e);
    return good;
}
