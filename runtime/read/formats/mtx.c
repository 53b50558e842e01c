#include "read/formats/mtx.h"

#include <inttypes.h>

static void parse(const void *context, const struct block *block, struct sink *sink) {
    for (const char *at = block->start;
         (at = parse_clean_entries(context, at, block->end, sink)) < block->end; at = next_line(at))
        if (!is_line_end(*skip_blanks(at)) && *skip_blanks(at) != '%' && !parse_entry(context, at, sink))
            return;
}

static bool read_banner(struct reading *reading, const char *line, struct fault *fault) {
    const char *at = line;
    struct field banner = take_word(&at), object = take_word(&at), layout = take_word(&at),
                 type = take_word(&at), symmetry = take_word(&at);
    if (!(field_is(banner, "%%MatrixMarket") || field_is(banner, "%MatrixMarket")) ||
        !field_is(object, "matrix"))
        return reading_fail(reading, line, fault,
                            "expected `%%%%MatrixMarket matrix`; if this is an edge list, set the dataset's "
                            "\"format\" to \"edges\"");
    if (!field_is(layout, "coordinate"))
        return reading_fail(reading, line, fault,
                            "expected a coordinate matrix, but found " FIELD_FORMAT
                            "; write a dense array as a sparse one, as with scipy.io.mmwrite",
                            FIELD_SHOWN(layout));
    bool complex = field_is(type, "complex"), skew = field_is(symmetry, "skew-symmetric");
    bool symmetric = field_is(symmetry, "symmetric") || field_is(symmetry, "hermitian");
    reading->has_weights = field_is_among(type, "real double integer unsigned-integer");
    if (!reading->has_weights && !complex && !field_is(type, "pattern"))
        return reading_fail(reading, line, fault,
                            "expected real, integer, complex or pattern, but found " FIELD_FORMAT,
                            FIELD_SHOWN(type));
    if (!symmetric && !skew && !field_is(symmetry, "general"))
        return reading_fail(
            reading, line, fault,
            "expected general, symmetric, skew-symmetric or hermitian, but found " FIELD_FORMAT,
            FIELD_SHOWN(symmetry));
    if (complex)
        reading_fail(reading, line, &reading->weight_flaw,
                     "complex entries cannot be weights; expected a real or integer matrix");
    reading->numbers_after_ids = complex ? 2 : reading->has_weights;
    reading->directed = symmetric ? CHOICE_NO : CHOICE_YES;
    reading->because = symmetric ? "a symmetric matrix"
                       : skew    ? "a skew-symmetric matrix"
                                 : "a general matrix";
    reading->mirror_sign = skew ? -1 : symmetric && reading->spec->directed == CHOICE_YES;
    return true;
}

bool mtx_begin(struct reading *reading, struct fault *fault) {
    const char *banner = reading_first_line(reading, ""), *line = reading_first_line(reading, "%"),
               *at = line;
    if (!banner)
        return reading_fail(reading, NULL, fault, "expected `%%%%MatrixMarket matrix`");
    if (!read_banner(reading, banner, fault))
        return false;
    int64_t columns;
    if (!line || !take_count(&at, &reading->vertex_count) || !take_count(&at, &columns) ||
        !take_count(&at, &reading->claim.rows) || take_word(&at).length)
        return reading_fail(reading, line, fault, "expected the counts of rows, columns and entries");
    if (columns != reading->vertex_count)
        return reading_fail(reading, line, fault,
                            "a graph's matrix is square, but this one has %" PRId64 " rows and %" PRId64
                            " columns",
                            reading->vertex_count, columns);
    reading_bind(reading, line, "entries", parse);
    return true;
}
