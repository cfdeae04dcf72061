/* Runs the commands of a file, one on each line. */
#include <stdio.h>
#include <string.h>

int is_open, is_locked, is_dirty;

void flush(void)
{
    is_dirty = 0;
}

int main(int argc, char **argv)
{
    FILE *file = argc > 1 ? fopen(argv[1], "r") : stdin;
    for (char line[80]; file && fgets(line, sizeof line, file);) {
        if (!strncmp(line, "open", 4)) {
            is_open = 1;
        } else if (!strncmp(line, "write", 5) && is_open && !is_locked) {
            is_dirty = 1;
        } else if (!strncmp(line, "lock", 4) && is_open) {
            is_locked = 1;
        } else if (!strncmp(line, "close", 5)) {
            if (!is_locked)
                flush();
            is_open = is_locked = 0;
        }
    }
}
