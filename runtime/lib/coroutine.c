/* Coroutines. A context is a stack pointer, below the registers that a call preserves.
   swapcontext would do, but it makes a system call at each switch. */
#include "coroutine.h"

#include "run.h"

#include <sys/mman.h>

enum { STACK_SIZE = 8 << 20, GUARD_SIZE = 64 << 10 };

/* A stack is known by its top word, which links the spare ones. */
static __thread void **spare;

#ifdef __x86_64__
enum { SAVED_REGISTERS = 6 };
#define SWITCH                                                                                     \
    "push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"                           \
    "mov %rsp, (%rdi); mov %rsi, %rsp\n"                                                           \
    "pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp; ret\n"
#else
enum { SAVED_REGISTERS = 4 };
#define SWITCH                                                                                     \
    "mov 4(%esp), %eax; mov 8(%esp), %edx\n"                                                       \
    "push %ebp; push %ebx; push %esi; push %edi\n"                                                 \
    "mov %esp, (%eax); mov %edx, %esp\n"                                                           \
    "pop %edi; pop %esi; pop %ebx; pop %ebp; ret\n"
#endif

__asm__(".pushsection .text\n"
        ".globl c2m_coroutine_switch\n"
        ".hidden c2m_coroutine_switch\n"
        "c2m_coroutine_switch:\n" SWITCH ".popsection");

void *c2m_coroutine_new(void **stack, void (*entry)(void))
{
    void **top = spare;
    if (top) {
        spare = *top;
    } else {
        char *memory = mmap(0, STACK_SIZE, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
        if (memory == MAP_FAILED || mprotect(memory, GUARD_SIZE, PROT_NONE))
            c2m_fail("c2m", "too many statements run side by side");
        top = (void **)(memory + STACK_SIZE) - 1;
    }
    *stack = top;
    top[0] = 0; /* where `entry` would return to */
    top[-1] = (void *)entry;
    return top - 1 - SAVED_REGISTERS;
}

void c2m_coroutine_free(void *stack)
{
    *(void **)stack = spare;
    spare = stack;
}
