/* A static const that the code uses can be named, also where GCC puts its value in. */
static const int LIMIT = 5;
int used;
int main(void) {
    used = LIMIT;
    return 0;
}
//? violated at 5: alw(used < LIMIT)
