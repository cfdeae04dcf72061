#include <stdlib.h>

struct pair {
    int *left, *right;
};

int make(struct pair *pair)
{
    pair->left = malloc(100);
    if (!pair->left)
        return -1;
    pair->right = malloc(100);
    if (!pair->right) {
#ifdef FIXED
        free(pair->left);
#endif
        return -1;
    }
    return 0;
}

int main(void)
{
    struct pair pair;
    if (make(&pair) != 0)
        return 1;
    free(pair.left);
    free(pair.right);
}
