/* A thread is the portable way to a new stack. Its creator blocks all signals while it waits, so
   that the job sees them as a program with one thread would. */
#include "source/stack.h"

#include "support/fatal.h"

#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <sys/resource.h>

enum { MOST_BYTES = 1 << 30, MOST_LEVELS = 250000 };

int nesting_limit = MOST_LEVELS;

typedef struct Job {
    int (*run)(void *context);
    void *context;
    sigset_t blocked;
    int result;
} Job;

static _Thread_local bool is_large;

static void *start(void *argument)
{
    Job *job = argument;
    is_large = true;
    pthread_sigmask(SIG_SETMASK, &job->blocked, NULL);
    job->result = job->run(job->context);
    return NULL;
}

/* Under `ulimit -v`, most of the addresses are left to the heap. */
static size_t stack_bytes(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur / 4 >= MOST_BYTES)
        return MOST_BYTES;
    nesting_limit = (int)(limit.rlim_cur / 4 * MOST_LEVELS / MOST_BYTES);
    return limit.rlim_cur / 4;
}

int on_large_stack(int (*job)(void *context), void *context)
{
    if (is_large)
        return job(context);
    Job work = {.run = job, .context = context};
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &work.blocked);

    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack_bytes());
    int failure = pthread_create(&thread, &attributes, start, &work);
    pthread_attr_destroy(&attributes);
    if (failure)
        internal_fault("cannot start a thread with a large stack: %s", strerror(failure));
    pthread_join(thread, NULL);
    pthread_sigmask(SIG_SETMASK, &work.blocked, NULL);
    return work.result;
}
