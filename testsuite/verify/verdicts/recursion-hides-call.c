/* A call that recurses before its first assignment is shown with its own arguments. */
struct node { struct node *left, *right; int key; };
struct node leaf = {0, 0, 2}, root = {&leaf, 0, -1};
int sum;
static void walk(struct node *t) {
    if (!t)
        return;
    walk(t->left);
    sum += t->key;
    walk(t->right);
}
static long gcd(long a, long b) { return b ? gcd(b, a % b) : a; }
int main(void) {
    walk(&root);
    gcd(-4, 6);
    return 0;
}
//? violated at 14: alw(calls(walk) -> !(walk::t->key < 0))
//? violated at 15: alw(calls(gcd) -> gcd::a >= 0)
