/* The sizes that GCC knows from the address alone, with optimisation or without. */
#include <stdio.h>

struct record { int a; char text[6]; int b; } global;

int main(int argc, char **argv)
{
    char buffer[10];
    struct record local;
    printf("%zu %zu %zu\n", __builtin_object_size(buffer, 0), __builtin_object_size(buffer + 2, 0),
           __builtin_object_size(&buffer[3], 1));
    printf("%zu %zu %zu\n", __builtin_object_size(local.text, 1), __builtin_object_size(global.text, 0),
           __builtin_object_size("abc", 2));
    printf("%zu %d %d\n", __builtin_object_size(argv[0], 0), __builtin_constant_p(argc), __builtin_constant_p(3 + 4));
    return 0;
}
