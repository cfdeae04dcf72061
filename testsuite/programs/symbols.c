/* flags: -std=gnu11 -pthread */
/* Old-style definitions, attributes, inline, threads and atomics. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

int old_style();
static int order;
static _Thread_local int own = 5;
static _Atomic long counter;
static int plain;

__attribute__((constructor(200))) static void second(void) { order = order * 10 + 2; }
__attribute__((constructor(150))) static void first(void) { order = order * 10 + 1; }
__attribute__((destructor)) static void last(void) { puts("destructor"); }

int target(int n) { return n + 1; }
int other_name(int) __attribute__((alias("target")));
int variable = 4;
extern int same_variable __attribute__((alias("variable")));
extern int absent(void) __attribute__((weak));
extern int say(const char *) __asm__("puts");
inline int both(int n) { return n * 2; }
extern int both(int);

static void *work(void *unused)
{
    for (int i = 0; i < 1000; i++) {
        counter += 2;
        __sync_fetch_and_add(&plain, 1);
    }
    own++;
    return NULL;
}

static int by_value(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

int main(void)
{
    pthread_t threads[2];
    for (int i = 0; i < 2; i++)
        pthread_create(&threads[i], NULL, work, NULL);
    for (int i = 0; i < 2; i++)
        pthread_join(threads[i], NULL);
    long expected = 4000;
    int swapped = atomic_compare_exchange_strong(&counter, &expected, 1);
    printf("%d %ld %d %d\n", swapped, atomic_fetch_or(&counter, 6), __sync_val_compare_and_swap(&plain, 0, 1), own);

    int hidden = 7, cells[] = {3, 1, 2};
    __asm__ volatile("" : "=r"(hidden) : "0"(hidden + 1) : "memory");
    qsort(cells, 3, sizeof *cells, by_value);
    same_variable++;
    printf("%d %d %d %d %d %d %d\n", order, other_name(1), variable, absent != 0, both(hidden), cells[0],
           old_style(300, 1.5));
    say(__func__);
    exit(3);
}

int old_style(c, f)
    char c;
    float f;
{
    return c + (int)(f * 2);
}
