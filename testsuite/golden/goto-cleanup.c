#include <stdio.h>
#include <stdlib.h>

int copy(const char *path)
{
    int status = -1;
    FILE *in = fopen(path, "r");
    if (!in)
        goto done;
    char *buffer = malloc(100);
    if (!buffer)
        goto close;
    if (fgets(buffer, 100, in))
        status = 0;
    free(buffer);
close:
    fclose(in);
done:
    return status;
}
