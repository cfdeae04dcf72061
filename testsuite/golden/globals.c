static int unused = 1;
int zeros[100000000];
int sparse[1000] = {1, 2, [900] = 3};
const char *names[] = {"one", "\033"};
int len;

int count(void)
{
    static int calls;
    return ++calls;
}

int (*counter)(void) = count;
