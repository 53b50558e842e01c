/* Gives one file to every fuzz target, without libFuzzer. */
#include "targets.h"

#include <stdio.h>

int main(int count, char **arguments) {
    static uint8_t bytes[1 << 16];
    FILE *file = count == 2 ? fopen(arguments[1], "rb") : NULL;
    if (!file)
        return 2;
    size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    for (const struct fuzz_target *target = fuzz_targets; target->name; target++)
        target->run(bytes, size, target->format);
    return 0;
}
