/* What every program links with: its arguments, the count of states, and its failures. */
#include "run.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

int c2m_argument_count;
char **c2m_arguments, **c2m_environment;
int c2m_status;
__thread int c2m_hidden;
__thread unsigned long long c2m_state;
__thread struct c2m_thread *c2m_running;
void (*c2m_after_hiding)(void);

static __thread unsigned long long last_visible_state;

static void keep_arguments(int count, char **arguments, char **environment)
{
    c2m_argument_count = count;
    c2m_arguments = arguments;
    c2m_environment = environment;
}
C2M_AT_START(keep_arguments);

/* Frames can be larger than the native ones. Linux lets a stack keep the size that it has grown to,
   so the limit can go back to what the program expects. A system call touches the far end, since
   it only fails where there is no room. */
static void extend_stack(void)
{
    enum { FACTOR = 3, LARGEST = 1 << 28 };
    struct rlimit limit;
    if (getrlimit(RLIMIT_STACK, &limit) || limit.rlim_cur > LARGEST)
        return;
    setrlimit(RLIMIT_STACK, &(struct rlimit){limit.rlim_max, limit.rlim_max});
    (void)access((char *)__builtin_frame_address(0) - FACTOR * limit.rlim_cur, F_OK);
    setrlimit(RLIMIT_STACK, &limit);
    errno = 0;
}
C2M_AT_START(extend_stack);

void c2m_protect_constants(void)
{
    extern char start[] __asm__("__start_c2m_constants") __attribute__((weak));
    extern char stop[] __asm__("__stop_c2m_constants") __attribute__((weak));
    if (start)
        mprotect(start, (uintptr_t)stop - (uintptr_t)start, PROT_READ);
}

__attribute__((weak)) int c2m_choose(int branches, int line)
{
    (void)branches;
    (void)line;
    return 0;
}

__attribute__((weak)) void c2m_no_model(void)
{
}

struct c2m_hiding c2m_hide(int is_hiding)
{
    struct c2m_hiding hiding = {is_hiding, c2m_running, c2m_state};
    if (is_hiding) {
        if (!c2m_hidden++)
            last_visible_state = c2m_state;
        c2m_running = NULL;
    }
    return hiding;
}

void c2m_unhide(struct c2m_hiding hiding)
{
    if (!hiding.is_hiding)
        return;
    c2m_hidden--;
    c2m_running = hiding.running;
    c2m_state = hiding.state;
    if (c2m_after_hiding)
        c2m_after_hiding();
}

static void report(const char *place, const char *what, const char *reason)
{
    fflush(NULL);
    dprintf(STDERR_FILENO, "%s: error: %s at state %llu%s: %s\n", place, what,
            c2m_hidden ? last_visible_state : c2m_state, c2m_hidden ? ", in an external call" : "",
            reason);
}

void c2m_fail(const char *place, const char *reason)
{
    report(place, "the run stops", reason);
    _exit(2);
}

void c2m_no_model_at(const char *place, const char *reason, const char *other)
{
    c2m_no_model();
    report(place, "no model", reason);
    if (other)
        dprintf(STDERR_FILENO, "%s: note: this is the other statement\n", other);
    _exit(2);
}

int c2m_values_differ(const void *at, const void *value, size_t size, const void *other_at,
                      const void *other_value, size_t other_size)
{
    uintptr_t one = (uintptr_t)at, other = (uintptr_t)other_at;
    uintptr_t start = one > other ? one : other;
    uintptr_t end = one + size < other + other_size ? one + size : other + other_size;
    return start < end && memcmp((const char *)value + (start - one),
                                 (const char *)other_value + (start - other), end - start);
}

void c2m_check_stores(const char *place, const void *at, const void *value, size_t size,
                      const char *other_place, const void *other_at, const void *other_value,
                      size_t other_size)
{
    if (c2m_values_differ(at, value, size, other_at, other_value, other_size))
        c2m_no_model_at(place, "this statement and another give one variable different values",
                        other_place);
}
