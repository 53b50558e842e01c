#include "parquet/quick_snappy.h"

#include "base/buffer.h"
#include "base/cpu.h"

/* The two lowest bits of an element's first byte. */
enum { LITERAL, NEAR_COPY, COPY, FAR_COPY };

enum { SHORT_LITERAL = 4, SHORT_COPY = 16, LONGEST_IN_TAG = 60, WINDOW = 512, MARGIN = 32 };

struct flow {
    struct span in;
    char *start, *at, *end;
};

/* For the first byte of a copy: its length, and the upper bits of its offset. Any other element seems long.
 */
#define COPY_OF(tag)                                                                                         \
    ((tag) % 4 == NEAR_COPY ? (4 + (tag) / 4 % 8) | (tag) / 32 << 16                                         \
     : (tag) % 4 == COPY    ? 1 + (tag) / 4                                                                  \
                            : 255)
#define FOUR(of, tag) of(tag), of((tag) + 1), of((tag) + 2), of((tag) + 3)
#define SIXTEEN(of, tag) FOUR(of, tag), FOUR(of, (tag) + 4), FOUR(of, (tag) + 8), FOUR(of, (tag) + 12)
#define SIXTY_FOUR(of, tag)                                                                                  \
    SIXTEEN(of, tag), SIXTEEN(of, (tag) + 16), SIXTEEN(of, (tag) + 32), SIXTEEN(of, (tag) + 48)
static const uint32_t copies[256] = {SIXTY_FOUR(COPY_OF, 0), SIXTY_FOUR(COPY_OF, 64),
                                     SIXTY_FOUR(COPY_OF, 128), SIXTY_FOUR(COPY_OF, 192)};

/* What would start at each place of some input: a short literal or none, and then an element. Working that
 * out for all places at once, in vectors, leaves only one load between a pair and the next. */
struct window {
    const uint8_t *start;
    uint8_t literals[WINDOW], tags[WINDOW], steps[WINDOW];
};

ALWAYS_INLINE void open_window(struct window *restrict window, const uint8_t *restrict in) {
    window->start = in;
    for (size_t i = 0; i < WINDOW; i++) {
        uint8_t literal = 0, tag = 0, any = 0;
        for (size_t length = 1; length <= SHORT_LITERAL; length++) {
            uint8_t is_so = (uint8_t) - (in[i] == (uint8_t)(4 * (length - 1)));
            literal |= is_so & (uint8_t)length;
            tag |= is_so & in[i + 1 + length];
            any |= is_so;
        }
        window->literals[i] = literal;
        window->tags[i] = tag |= in[i] & (uint8_t)~any;
        window->steps[i] = (uint8_t)(literal + (any & 1) + 1 + tag % 4);
    }
}

/* Takes pairs whose element is a short copy, with moves of a fixed size. Returns whether it has reached the
 * window's end. */
ALWAYS_INLINE bool take_pairs(struct flow *flow, const struct window *window) {
    const uint8_t *const in = window->start;
    char *at = flow->at, *const start = flow->start, *const end = flow->end;
    size_t i = (size_t)(flow->in.at - in);
    for (size_t next; i < WINDOW && end - at > MARGIN; i = next) {
        next = i + window->steps[i];
        size_t tag = window->tags[i], length = copies[tag] & 255,
               offset = (copies[tag] >> 8) + (LOAD(uint16_t, in + next - 2) >> tag % 2 * 8);
        if (length > SHORT_COPY || offset < length || offset > (size_t)(at - start))
            break;
        memcpy(at, in + i + 1, SHORT_LITERAL);
        at += window->literals[i];
        if (UNLIKELY(length > sizeof(uint64_t)))
            memcpy(at, &LOAD(unsigned __int128, at - offset), SHORT_COPY);
        else
            memcpy(at, &LOAD(uint64_t, at - offset), sizeof(uint64_t));
        at += length;
    }
    flow->in.at = in + i;
    flow->at = at;
    return i >= WINDOW;
}

static bool take_element(struct flow *flow) {
    size_t tag = span_number(&flow->in, 1), length = tag / 4 + 1, room = (size_t)(flow->end - flow->at);
    if (tag % 4 == LITERAL) {
        length = length > LONGEST_IN_TAG ? span_number(&flow->in, length - LONGEST_IN_TAG) + 1 : length;
        const uint8_t *bytes = span_take(&flow->in, length).at;
        if (flow->in.failed || length > room)
            return false;
        flow->at = mempcpy(flow->at, bytes, length);
        return true;
    }
    size_t offset =
        (copies[tag] >> 8) + span_number(&flow->in, tag % 4 == FAR_COPY ? sizeof(uint32_t) : tag % 4);
    length = tag % 4 == NEAR_COPY ? copies[tag] & 255 : length;
    if (flow->in.failed || !offset || offset > (size_t)(flow->at - flow->start) || length > room)
        return false;
    for (const char *from = flow->at - offset;
         length;) { /* what overlaps repeats, and so doubles each time */
        size_t some = length < (size_t)(flow->at - from) ? length : (size_t)(flow->at - from);
        flow->at = mempcpy(flow->at, from, some);
        length -= some;
    }
    return true;
}

/* Static, since the compiler would export its versions. */
FOR_EACH_CPU static bool take_all(struct flow flow) {
    struct window window;
    window.start = NULL;
    while (span_left(&flow.in)) {
        bool has_room = span_left(&flow.in) > WINDOW + MARGIN;
        if (has_room && (!window.start || flow.in.at - window.start >= WINDOW))
            open_window(&window, flow.in.at);
        if (!(has_room && take_pairs(&flow, &window)) && !take_element(&flow))
            return false;
    }
    return flow.at == flow.end;
}

bool quick_snappy(struct span stored, char *out, size_t size) {
    return span_varint(&stored) == size && span_left(&stored) &&
           take_all((struct flow){stored, out, out, out + size});
}
