/* The return of a library call has a state before that of the next call.
   Here the file is closed before it is synced, and the last lock is never released. */
#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
int main(void) {
    int fd = open("/dev/null", O_WRONLY);
    write(fd, "x", 1);
    close(fd);
    fsync(fd);
    pthread_mutex_lock(&m);
    pthread_mutex_unlock(&m);
    pthread_mutex_lock(&m);
    return 0;
}
//? violated at 10: alw(calls(write) -> (!returns(close) until calls(fsync)))
//? violated: alw(calls(pthread_mutex_lock) -> som(returns(pthread_mutex_unlock)))
