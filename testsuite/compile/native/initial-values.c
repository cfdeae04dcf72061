/* Each kind of initial value holds in a constructor, and in every thread. */
#include <pthread.h>
#include <stdio.h>

static int one(void) { return 1; }
static int table[4] = {1, 2, 3, 4};
union either { char small; long wide; int *pointer; };
struct open { int count; short rest[]; };

static union either pointing = {.pointer = &table[2]};
static struct open flexible = {3, {7, 8, 9}};
static int (*function)(void) = one;
static char aligned[3] __attribute__((aligned(256))) = "ab";
static __thread union either own = {.pointer = &table[1]};
static __thread int (*own_function)(void) = one;
static __thread int counter = 5;
extern int missing(void) __attribute__((weak));

static void *show(void *unused)
{
    printf("%d %d %d %d %d %d %s %d\n", *pointing.pointer, flexible.rest[2], function(),
           *own.pointer, own_function(), counter++, aligned, missing ? missing() : -1);
    own.pointer++;
    return unused;
}
__attribute__((constructor)) static void early(void) { show(NULL); }

int main(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, show, NULL);
    pthread_join(thread, NULL);
    show(NULL);
    void *volatile at = aligned;
    return (int)((unsigned long)at % 256);
}
