/* Tests of single parts. With no argument it lists them; with a name it runs that one. */
#include "base/digits.h"
#include "base/exact_sum.h"
#include "base/id_map.h"
#include "base/memory.h"
#include "base/sort.h"
#include "base/text.h"
#include "engine/schedule/alarms.h"
#include "engine/schedule/schedule.h"
#include "engine/vertices/find_marked.h"
#include "graph/hubs.h"
#include "partition/partition.h"
#include "read/text/numerals.h"
#include "read/text/quick.h"
#include "store/sections.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define CHECK(condition) check(condition, #condition, __LINE__)

static void check(bool holds, const char *text, int line) {
    if (holds)
        return;
    fprintf(stderr, "unit.c:%d: %s\n", line, text);
    _exit(1);
}

static uint64_t draw(void) {
    static uint64_t count;
    return hash_mix(++count);
}

static void reals_read_back_exactly(void) {
    static struct powers_of_ten powers;
    powers_of_ten_init(&powers);
    char text[DIGITS_ROOM + 1];
    for (int i = 0; i < 200000; i++) {
        double real = i % 2 ? real_of_sort_key(draw()) : ldexp((double)(draw() % 1000), i % 2100 - 1080),
               parsed;
        *digits_of_real(text, real, &powers) = 0;
        CHECK(!isfinite(real) ||
              (strtod(text, NULL) == real &&
               field_to_real(field_of(text), (struct notation){0}, &parsed) == REAL_READ && parsed == real));
    }
    *digits_of_real(text, 0.3, &powers) = 0;
    CHECK(strcmp(text, "0.3") == 0);
    *digits_of_integer(text, INT64_MIN) = 0;
    CHECK(strcmp(text, "-9223372036854775808") == 0);
}

static void integers_are_exact(void) {
    static const char *const wrong[] = {
        "", "-", "007", "+5", "1.5", "1e-1", "1e19", "9223372036854775808", "1,000", "0x10", "1e", "1 2"};
    int64_t id;
    for (size_t i = 0; i < LENGTH_OF(wrong); i++)
        CHECK(!field_to_integer(field_of(wrong[i]), &id));
    CHECK(field_to_integer(field_of("-9223372036854775808"), &id) && id == INT64_MIN);
    CHECK(field_to_integer(field_of("9.007199254740993000e+15"), &id) && id == 9007199254740993);
    CHECK(field_to_integer(field_of("0.0"), &id) && id == 0);
}

static void the_fast_path_agrees_with_the_c_library(void) {
    for (int i = 0; i < 100000; i++) {
        char text[64] = {0};
        uint64_t number = draw() >> (5 + i % 59), parsed;
        int length = snprintf(text, sizeof text, "%llu.%02d\n", (unsigned long long)number, i % 1000);
        double weight;
        CHECK(*quick_id(text, &parsed) == '.' && parsed == number);
        CHECK(length > 17 ||
              (quick_weight(text, true, &weight) == text + length - 1 && weight == strtod(text, NULL)));
    }
}

static void sorting_is_stable(void) {
    for (size_t count = 0; count < 5000; count = 3 * count + 1) {
        struct keyed *items = NEW(struct keyed, count);
        uint64_t sum = 0;
        for (size_t i = 0; i < count; i++)
            sum += (items[i] = (struct keyed){hash_mix(draw() % 99), i}).key;
        sort_keyed(items, count, NULL);
        for (size_t i = 0; i < count; sum -= items[i++].key)
            CHECK(!i || items[i - 1].key < items[i].key ||
                  (items[i - 1].key == items[i].key && items[i - 1].value < items[i].value));
        CHECK(sum == 0);
        memory_free(items);
    }
}

static bool holds_only(const char *block, size_t size, char byte) {
    return block[0] == byte && memcmp(block, block + 1, size - 1) == 0;
}

/* Each round gets the pages that the one before has dirtied. */
static void blocks_keep_their_bytes_at_any_size(void) {
    const size_t mib = (size_t)1 << 20;
    const size_t sizes[] = {100, 5000, mib - 1, mib, 2 * mib - 1, 2 * mib, 2 * mib + 1, 7 * mib};
    for (size_t from = 0; from < LENGTH_OF(sizes); from++) {
        for (size_t to = 0; to < LENGTH_OF(sizes); to++) {
            char *block = (to % 2 ? memory_zeroed : memory_reserved)(sizes[from], 1);
            CHECK(holds_only(block, sizes[from], 0));
            memset(block, 7, sizes[from]);
            block = memory_resize(block, sizes[to], 1);
            CHECK(holds_only(block, LESSER(sizes[from], sizes[to]), 7));
            memset(block, 9, sizes[to]);
            memory_free(block);
        }
    }
}

static void id_maps_hold_any_id(void) {
    const int64_t sets[2][3] = {{INT64_MAX, 0, INT64_MIN}, {INT64_MAX, INT64_MAX - 3, INT64_MAX - 1}};
    for (int set = 0; set < 2; set++) {
        struct id_map map;
        id_map_index(&map, sets[set], 3, 100);
        for (uint32_t i = 0; i < 3; i++)
            CHECK(id_map_find(&map, sets[set][i]) == i);
        CHECK(id_map_find(&map, INT64_MAX - 2) == ID_ABSENT && id_map_find(&map, 5) == ID_ABSENT &&
              !map.table == !set);
        id_map_free(&map);
    }
}

static void every_intersection_kernel_agrees(void) {
    enum { SLOTS = 300 };
    marked_finder *finders[MOST_MARKED_FINDERS];
    size_t finder_count = marked_finders(finders);
    for (int round = 0; round < 2000; round++) {
        uint32_t marks[SLOTS] = {0}, slots[SLOTS], wanted[SLOTS], found[SLOTS + ARCS_PADDING],
                 last = (uint32_t)(draw() % SLOTS);
        size_t count = 0, common = 0;
        for (uint32_t slot = 0; slot < SLOTS; slot++) {
            marks[slot] = slot <= last && draw() % 2 ? slot + 1 : 0;
            bool listed = draw() % 100 < (uint64_t)round % 101;
            if (listed)
                slots[count++] = slot;
            if (listed && marks[slot])
                wanted[common++] = slot;
        }
        for (size_t i = 0; i < finder_count; i++)
            CHECK(finders[i](marks, slots, count, last, found) == common &&
                  memcmp(found, wanted, common * sizeof *found) == 0);
    }
}

static void a_few_are_found_without_marks(void) {
    enum { SLOTS = 40 };
    few_finder *find = few_finder_here();
    for (int round = 0; find && round < 20000; round++) {
        uint32_t few[SLOTS] = {0}, slots[SLOTS + ARCS_PADDING], wanted[FEW], found[ARCS_PADDING];
        size_t few_count = 0, count = 0, common = 0;
        for (uint32_t slot = 0; slot < SLOTS; slot++) {
            bool is_few = few_count < FEW && draw() % 6 == 0, listed = draw() % 100 < (uint64_t)round % 101;
            if (is_few && listed)
                wanted[common++] = (uint32_t)few_count;
            if (is_few)
                few[few_count++] = slot;
            if (listed)
                slots[count++] = slot;
        }
        for (size_t past = count; past < LENGTH_OF(slots); past++)
            slots[past] = few[past % FEW];
        CHECK(!few_count || (find(few, few_count, slots, count, found) == common &&
                             memcmp(found, wanted, common * sizeof *found) == 0));
    }
}

static void alarms_ring_in_order_and_skip_the_woken(void) {
    enum { SLOTS = 5000 };
    static uint8_t flags[SLOTS];
    static int64_t keys[SLOTS];
    struct alarms alarms = {flags, keys, .vote = BSP_DEFER_};
    for (slot_t slot = 0; slot < 2 * SLOTS; slot++) {
        keys[slot % SLOTS] = (int64_t)(draw() % 3000) - 1000;
        flags[slot % SLOTS] = slot % 5 ? BSP_DEFER_ : BSP_HALT_;
        alarms_add(&alarms, &(slot_t){slot % SLOTS}, 1);
    }
    struct slot_list awake = {0};
    for (int64_t key, last = INT64_MIN; alarms_next(&alarms, &key); last = key) {
        size_t before = awake.count;
        size_t due = alarms_count_due(&alarms, key, SIZE_MAX);
        alarms_ring(&alarms, key, &awake);
        const slot_t *slots = awake.slots;
        CHECK(due >= awake.count - before);
        CHECK(key > last && awake.count > before && keys[slots[before]] == key &&
              keys[slots[awake.count - 1]] == key);
    }
    CHECK(awake.count == SLOTS - SLOTS / 5);
    slot_list_free(&awake);
    alarms_free(&alarms);
}

/* In each superstep all vertices are woken, and wait again: for one far key, or for a new one. */
static void wait_again_and_again(uint32_t vote, int64_t drift) {
    enum { VERTICES = 200, SUPERSTEPS = 3000, FAR = 1000000 };
    static int64_t offsets[VERTICES + 1];
    struct team *team =
        team_new(&(struct graph){.owned = VERTICES, .out.offsets = offsets, .in.offsets = offsets}, 2);
    struct schedule *schedule = schedule_new(VERTICES, team);
    uint32_t cast[VERTICES];
    slot_t slots[VERTICES];
    for (int64_t superstep = 0; superstep < SUPERSTEPS; superstep++) {
        for (slot_t slot = 0; slot < VERTICES; slot++)
            schedule_wake(schedule, slots[slot] = slot);
        CHECK(schedule_take_frontier(schedule, 0).count == (superstep ? VERTICES : 0));
        for (slot_t slot = 0; slot < VERTICES; slot++) {
            schedule_alarm_keys(schedule)[slot] = FAR + drift * (slot - superstep);
            cast[slot] = vote;
        }
        struct votes votes = votes_of(slots, cast, VERTICES);
        schedule_count_votes(schedule, (int)(superstep % 2), &votes, superstep);
        schedule_end_superstep(schedule);
        struct pending_turns pending = schedule_pending(schedule, false);
        CHECK(!pending.awake && LESSER(pending.next_alarm, pending.next_priority) == FAR - drift * superstep);
        CHECK(schedule_alarm_bytes(schedule) < 128 << 10);
    }
    schedule_wake_sleepers(schedule, 2L * FAR);
    schedule_wake_deferred(schedule, 2L * FAR);
    schedule_ring(schedule, 0);
    schedule_ring(schedule, 1);
    CHECK(schedule_frontier_size(schedule).listed == VERTICES);
    schedule_free(schedule);
    team_free(team);
}

static void alarms_do_not_grow_with_the_supersteps(void) {
    for (int64_t drift = 0; drift < 2; drift++) {
        wait_again_and_again(BSP_SLEEP_, drift);
        wait_again_and_again(BSP_DEFER_, drift);
    }
}

static void parts_are_dealt_by_load(void) {
    struct partition partition = {.parts = 5};
    partition_deal(&partition, (int64_t[]){10, 100, 30, 30, 30}, 2);
    for (int part = 0; part < 5; part++)
        CHECK((partition.rank_of[part] == partition.rank_of[1]) == (part == 1));
    partition_free(&partition);
}

static void only_skewed_graphs_have_hubs(void) {
    struct degree_profile profile = {0};
    for (int64_t i = 1; i <= 100000; i++)
        degree_profile_add(&profile, 2 + i % 3);
    CHECK(degree_profile_hub_degree(&profile, 8) == INT64_MAX);
    for (int i = 0; i < 20; i++)
        degree_profile_add(&profile, INT64_C(1) << 33);
    CHECK(degree_profile_hub_degree(&profile, 8) == INT64_C(1) << 33 &&
          degree_profile_hub_degree(&profile, 1) == INT64_MAX);
    CHECK(share_start(UINT64_C(3) << 61, 999, 1000) == (UINT64_C(3) << 61) - (UINT64_C(3) << 61) / 1000 - 1);
}

static void append_bytes(void *buffer, const void *bytes, size_t size) {
    buffer_append(buffer, bytes, size);
}

static enum store_verdict verdict_on(const struct buffer *bytes, size_t size, uint32_t version) {
    int descriptor = memfd_create("stored", 0);
    char path[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    CHECK(write(descriptor, bytes->data, size) == (ssize_t)size);
    struct stored stored;
    enum store_verdict verdict = stored_open(&stored, path, &(struct store_format){"TESTING", version});
    stored_close(&stored);
    close(descriptor);
    return verdict;
}

static void any_damage_to_a_stored_file_shows(void) {
    struct buffer sections = {0}, bytes = {0};
    BUFFER_PUSH(&sections, struct section, (struct section){7, "thirteen more", 13});
    BUFFER_PUSH(&sections, struct section, (struct section){8, "", 0});
    sections_write(&(struct store_format){"TESTING", 2}, &sections, append_bytes, &bytes);
    CHECK(verdict_on(&bytes, bytes.size, 3) == STORE_WHOLE &&
          verdict_on(&bytes, bytes.size, 1) == STORE_NEWER);
    for (size_t at = 0; at < bytes.size; at++) {
        CHECK(verdict_on(&bytes, at, 2) == STORE_DAMAGED);
        bytes.data[at] ^= 16;
        CHECK(verdict_on(&bytes, bytes.size, 2) == (at < 8 ? STORE_FOREIGN : STORE_DAMAGED));
        bytes.data[at] ^= 16;
    }
    buffer_free(&sections);
    buffer_free(&bytes);
}

static void text_is_decoded(void) {
    CHECK(text_is_utf8("Zo\xc3\xab \xf0\x9f\x98\x80", 9) && !text_is_utf8("\xed\xa0\x80", 3) &&
          !text_is_utf8("\xc0\x80", 2) && !text_is_utf8("\xe2\x82", 2));
    struct buffer text = {0};
    text_convert_legacy(&text, "\x80\x81\xeb", 3);
    CHECK(text.size == 7 && memcmp(text.data, "\xe2\x82\xac\xc2\x81\xc3\xab", 7) == 0);
    buffer_free(&text);
}

static void sums_are_rounded_once(void) {
    static const double terms[][4] = {
        {1e100, 1, -1e100, 0}, {1, 0x1p-53, 0x1p-100, 0}, {0.1, 0.2, 0.3, -0.6}};
    static const double sums[] = {1, 1 + 0x1p-52, 0x1p-55};
    struct exact_sum sum = {0};
    for (size_t i = 0; i < LENGTH_OF(sums); i++) {
        for (size_t first = 0; first < 4; first++) {
            for (size_t k = 0; k < 4; k++)
                exact_sum_add(&sum, terms[i][(first + k) % 4]);
            CHECK(exact_sum_take(&sum) == sums[i]);
        }
    }
    exact_sum_add(&sum, 1e308);
    exact_sum_add(&sum, 1e308);
    CHECK(exact_sum_take(&sum) == INFINITY);
    buffer_free(&sum.parts);
}

#define TEST(name)                                                                                           \
    { #name, name }

int main(int count, char **arguments) {
    static const struct {
        const char *name;
        void (*run)(void);
    } tests[] = {TEST(reals_read_back_exactly),
                 TEST(integers_are_exact),
                 TEST(the_fast_path_agrees_with_the_c_library),
                 TEST(sorting_is_stable),
                 TEST(blocks_keep_their_bytes_at_any_size),
                 TEST(id_maps_hold_any_id),
                 TEST(every_intersection_kernel_agrees),
                 TEST(a_few_are_found_without_marks),
                 TEST(alarms_ring_in_order_and_skip_the_woken),
                 TEST(alarms_do_not_grow_with_the_supersteps),
                 TEST(parts_are_dealt_by_load),
                 TEST(only_skewed_graphs_have_hubs),
                 TEST(any_damage_to_a_stored_file_shows),
                 TEST(sums_are_rounded_once),
                 TEST(text_is_decoded)};
    for (size_t i = 0; i < LENGTH_OF(tests); i++) {
        if (count < 2) {
            puts(tests[i].name);
        } else if (strcmp(arguments[1], tests[i].name) == 0) {
            tests[i].run();
            puts("passed");
        }
    }
    return 0;
}
