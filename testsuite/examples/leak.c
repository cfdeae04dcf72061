/* Applies settings of the form NAME=VALUE. One error path leaks its copy; -DFIXED mends that. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static struct {
    int width, height;
} window = {80, 24};

static int apply(const char *setting)
{
    int status = -1;
    char *name = strdup(setting);
    char *value = name ? strchr(name, '=') : NULL;
    if (!value)
        goto done;
    *value++ = '\0';

    if (strcmp(name, "width") == 0) {
        window.width = atoi(value);
    } else if (strcmp(name, "height") == 0) {
        window.height = atoi(value);
    } else {
        printf("unknown setting '%s'\n", name);
#ifdef FIXED
        goto done;
#else
        return -1;
#endif
    }
    status = 0;
done:
    free(name);
    return status;
}

int main(void)
{
    static const char *const settings[] = {"width=132", "verbose", "depth=8", "height=43"};
    int ignored = 0;
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++)
        ignored += apply(settings[i]) != 0;
    printf("%dx%d, %d ignored\n", window.width, window.height, ignored);
    return 0;
}
