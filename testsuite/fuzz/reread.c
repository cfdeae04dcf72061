/* `reread FILE.m...` succeeds if each file can be read, and survives the round trip. */
#include "round-trip.h"

#include "read/read.h"
#include "source/stack.h"

static int reread(void *arguments)
{
    int failures = 0;
    for (char **path = arguments; *path; path++) {
        const MsvlFile *file = read_file(intern(*path), &(ReadOptions){0});
        failures += !file || !survives_round_trip(file);
    }
    return failures != 0;
}

int main(int argc, char **argv)
{
    return argc < 2 || on_large_stack(reread, argv + 1);
}
