/* Each thread's shadow stack, and the backtraces that are taken from it. */
#include "internal.h"

#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

enum {
    LEAST_BYTES = 4 << 20,
    MOST_BYTES = 1 << 30,
    SIGNAL_STACK_BYTES = 1 << 18,
    OWN_STACK_BYTES = 128 << 20, /* for recursion through all nodes of an automaton */
    STORED_CALLERS = 12,
    STORED_BUCKETS = 1 << 16,
    MOST_STORED = 1 << 20,
    MOST_WITH_CALLERS = MOST_STORED / 4 * 3, /* after which the sites alone still fit */
};

/* The program's calls, then those of signal handlers, then a native stack for fatal signals. */
__thread unsigned *c2m_base, *c2m_handler_base;
static char *own_stack;

static size_t mapped_bytes(size_t for_calls)
{
    return for_calls + HANDLER_BYTES + SIGNAL_STACK_BYTES;
}

/* An entry takes 4 bytes and a native frame at least 16, so the native stack overflows first. */
bool c2m_open_stack(size_t native_bytes)
{
    struct rlimit limit = {.rlim_cur = native_bytes};
    if (!native_bytes)
        getrlimit(RLIMIT_STACK, &limit);
    size_t size = limit.rlim_cur < MOST_BYTES ? (size_t)limit.rlim_cur & -4096UL : MOST_BYTES;
    size = size > LEAST_BYTES ? size : LEAST_BYTES;
    own_stack = own_stack ? own_stack : c2m_reserve(OWN_STACK_BYTES);
    unsigned *memory = c2m_reserve(mapped_bytes(size));
    if (!memory)
        return false;
    c2m_base = memory + 1; /* the outermost function has a caller of site 0 */
    c2m_handler_base = memory + size / sizeof *c2m_base;
    stack_t present, ours = {(char *)c2m_handler_base + HANDLER_BYTES, 0, SIGNAL_STACK_BYTES};
    if (sigaltstack(NULL, &present) == 0 && present.ss_flags == SS_DISABLE)
        sigaltstack(&ours, NULL);
    return own_stack;
}

void c2m_close_stack(void)
{
    sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL);
    munmap(c2m_base - 1,
           mapped_bytes((size_t)(c2m_handler_base - c2m_base + 1) * sizeof *c2m_base));
    c2m_base = c2m_handler_base = NULL;
}

void c2m_backtrace(Backtrace *into, const unsigned *top, unsigned site, uint64_t state)
{
    Calls calls = calls_at(top, site, state);
    into->state = state;
    into->site = calls.site;
    into->depth = calls.depth;
    into->thread = calls.thread;
    into->kept = calls.depth < LOG_CALLERS ? calls.depth : LOG_CALLERS;
    if (calls.depth) /* a fixed size is quicker, and the stack has room above its top */
        memcpy(into->callers, calls.top - into->kept, sizeof into->callers);
}

/* A million objects come from a few thousand places, so they share their backtraces. */
typedef struct Stored {
    uint32_t site, next;
    uint32_t is_cut, kept, callers[STORED_CALLERS];
} Stored;

static Stored *stored;
static uint32_t buckets[STORED_BUCKETS], stored_count = 1;

/* Inlined, so that the loops over a constant `kept` are unrolled. */
__attribute__((always_inline)) static inline uint32_t intern(const Calls *calls, uint32_t kept)
{
    const uint32_t *callers = calls->top - kept, is_cut = calls->depth > kept;
    uint32_t hash = calls->site;
#pragma GCC unroll 12
    for (uint32_t i = 0; i < kept; i++)
        hash = hash * 3 + callers[i];
    uint32_t *bucket = &buckets[hash * 0x9e3779b1 / (UINT32_MAX / STORED_BUCKETS + 1)];
    for (uint32_t at = *bucket; at; at = stored[at].next)
        if (stored[at].site == calls->site && stored[at].kept == kept &&
            stored[at].is_cut == is_cut &&
            memcmp(stored[at].callers, callers, kept * sizeof *callers) == 0)
            return at;
    if (stored_count == MOST_STORED)
        return 0;
    stored[stored_count] = (Stored){calls->site, *bucket, is_cut, .kept = kept};
    memcpy(stored[stored_count].callers, callers, kept * sizeof *callers);
    return *bucket = stored_count++;
}

__attribute__((noinline)) static uint32_t intern_fewer(const Calls *calls)
{
    if (!stored && !(stored = c2m_reserve(MOST_STORED * sizeof *stored)))
        return 0;
    uint32_t kept = calls->depth < STORED_CALLERS ? calls->depth : STORED_CALLERS;
    return intern(calls, stored_count < MOST_WITH_CALLERS ? kept : 0);
}

uint32_t c2m_intern_calls(const Calls *calls)
{
    return stored && stored_count < MOST_WITH_CALLERS && calls->depth >= STORED_CALLERS
               ? intern(calls, STORED_CALLERS)
               : intern_fewer(calls);
}

void c2m_recall_backtrace(Backtrace *into, uint32_t number)
{
    const Stored *from = number ? &stored[number] : &(Stored){0};
    into->site = from->site;
    into->kept = from->kept;
    into->depth = from->is_cut ? UINT32_MAX : from->kept;
    memcpy(into->callers, from->callers, sizeof from->callers);
}

void c2m_call_on_stack(void *argument, void (*function)(void *), void *stack);
__asm__(".pushsection .text\n"
        "c2m_call_on_stack:\n"
#ifdef __x86_64__
        "    push %rbp\n"
        "    mov %rsp, %rbp\n"
        "    mov %rdx, %rsp\n"
        "    call *%rsi\n"
#else
        "    push %ebp\n"
        "    mov %esp, %ebp\n"
        "    mov 16(%ebp), %esp\n"
        "    sub $12, %esp\n"
        "    pushl 8(%ebp)\n"
        "    call *12(%ebp)\n"
#endif
        "    leave\n"
        "    ret\n"
        ".popsection");

/* The automaton recurses deeply, and the program's stack may be small or nearly full. */
void c2m_on_own_stack(void (*function)(void *), void *argument)
{
    c2m_call_on_stack(argument, function, own_stack + OWN_STACK_BYTES);
}
