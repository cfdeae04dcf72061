/* A failed assert counts as a call of abort. */
#include <assert.h>
int open_files = 1;
int main(void) {
    assert(open_files == 0);
    return 0;
}
//? violated at 5: alw(!calls(abort))
