/* A libFuzzer target for each parser. None may crash, leak or hang on any bytes. */
#ifndef TEST_FUZZ_TARGETS_H
#define TEST_FUZZ_TARGETS_H

#include <stddef.h>
#include <stdint.h>

struct fuzz_target {
    const char *name;
    void (*run)(const uint8_t *bytes, size_t size, int format);
    int format;
};

/* It ends at a name that is NULL. */
extern const struct fuzz_target fuzz_targets[];

#endif
