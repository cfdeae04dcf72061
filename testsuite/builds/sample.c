/* Holds what sanitizers, fortification and optimisation change in the front end's trees. */
#include <stdio.h>
#include <string.h>

static const int limit = 4;
static int unused;
int table[4] = {1, 2, 3, 4};

static int mix(int a, int b, double scale)
{
    int sizes[b];
    sizes[0] = (int)(a * scale);
    return (a << b) + a / b + a % b + sizes[0];
}

int main(int argc, char **argv)
{
    char text[16];
    int total = 0;
    for (int i = 0; i < limit; i++)
        total += mix(table[i], argc + 1, 1.5);
    strcpy(text, "total");
    char *end = strchr(text, 'l');
    if (end > text)
        total += end - text;
    printf("%s %d\n", text, total);
    return 0;
}
