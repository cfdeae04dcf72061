/* The monitor catches the signals that would end the program, to finish the run first. It also
   stands before the program's own handlers, to hold them back while it is busy. The program calls
   these functions in place of the library's, and so sees the actions that it has set itself. */
#include "internal.h"

#include <errno.h>
#include <signal.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

__thread volatile int c2m_busy;
__thread volatile uint64_t c2m_deferred;
__thread volatile bool c2m_was_interrupted;
bool c2m_has_handlers;

static struct sigaction programs[NSIG];

static bool is_fault(int signal)
{
    return signal == SIGSEGV || signal == SIGBUS || signal == SIGFPE || signal == SIGILL ||
           signal == SIGTRAP || signal == SIGSYS;
}

static bool is_fatal(int signal)
{
    const uint64_t harmless = BIT(SIGCHLD) | BIT(SIGCONT) | BIT(SIGURG) | BIT(SIGWINCH) |
                              BIT(SIGTSTP) | BIT(SIGTTIN) | BIT(SIGTTOU);
    return signal <= SIGSYS && !(harmless >> signal & 1);
}

static void send_again(int signal, siginfo_t *information)
{
    int saved = errno;
    syscall(SYS_rt_tgsigqueueinfo, getpid(), gettid(), signal, information);
    errno = saved;
}

void c2m_release_deferred(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    EACH_BIT (signal, c2m_deferred)
        sigaddset(&signals, (int)signal + 1);
    c2m_deferred = 0;
    pthread_sigmask(SIG_UNBLOCK, &signals, NULL);
}

extern c2m_u64 c2m_count;
extern unsigned *c2m_top;

static void end_run(int signal, const ucontext_t *context)
{
    unsigned *top = (unsigned *)((uintptr_t)c2m_saved_top & -2);
    uint64_t count = c2m_saved_count;
    if (!top) {
        uint64_t own_count = c2m_count;
        top = c2m_top;
#ifdef __x86_64__
        if (c2m_plan.has_registers) {
            top = (unsigned *)context->uc_mcontext.gregs[REG_R14];
            own_count = context->uc_mcontext.gregs[REG_R15];
        }
#endif
        /* Code that gcc calls by itself may be using the registers. */
        if (!is_on_stack(top))
            top = NULL;
        else if (own_count - count < BIT(40))
            count = own_count;
        for (unsigned i = 0; top && i < c2m_plan.property_count; i++)
            if (c2m_plan.properties[i].judges_crashes) {
                top++; /* see C2M_AT */
                break;
            }
    }
    (void)context;
    c2m_end_by_signal(signal, top, count, !c2m_is_being_stopped());
}

static int install(int signal, const struct sigaction *wanted);

static void catch (int signal, siginfo_t *information, void *context)
{
    bool is_now = is_fault(signal) && information->si_code > 0;
    if (c2m_busy && !is_now && signal != SIGABRT) {
        sigset_t only;
        sigemptyset(&only);
        sigaddset(&only, signal);
        pthread_sigmask(SIG_BLOCK, &only, NULL);
        sigaddset(&((ucontext_t *)context)->uc_sigmask, signal);
        c2m_deferred |= BIT(signal - 1);
        send_again(signal, information);
        return;
    }
    struct sigaction action = programs[signal];
    if (action.sa_handler == SIG_DFL) {
        end_run(signal, context);
        sigaction(signal, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
        raise(signal); /* qemu aborts if a fault is sent with its own information */
        return;
    }
    if (action.sa_flags & SA_RESETHAND)
        install(signal, &(struct sigaction){.sa_handler = SIG_DFL});
    /* The program may be about to call a function of its own, but this is not that call. */
    unsigned *saved_top = c2m_saved_top;
    c2m_saved_top = (uintptr_t)saved_top & 1 ? NULL : saved_top;
    if (action.sa_flags & SA_SIGINFO)
        action.sa_sigaction(signal, information, context);
    else
        action.sa_handler(signal);
    c2m_saved_top = saved_top;
    c2m_was_interrupted |= !(action.sa_flags & SA_RESTART);
}

static int install(int signal, const struct sigaction *wanted)
{
    struct sigaction real = *wanted;
    bool is_default = wanted->sa_handler == SIG_DFL;
    if (wanted->sa_handler == SIG_IGN || (is_default && !is_fatal(signal)))
        return sigaction(signal, wanted, NULL);
    c2m_has_handlers |= !is_default;
    if (is_default) {
        real.sa_flags = SA_ONSTACK | SA_RESTART;
        sigfillset(&real.sa_mask);
    }
    real.sa_flags = (real.sa_flags | SA_SIGINFO) & ~(int)SA_RESETHAND;
    real.sa_sigaction = catch;
    programs[signal] = *wanted;
    return sigaction(signal, &real, NULL);
}

int c2m_own_sigaction(int signal, const struct sigaction *wanted, struct sigaction *old)
{
    struct sigaction present;
    if (sigaction(signal, NULL, &present) != 0)
        return -1;
    if (present.sa_sigaction == catch)
        present = programs[signal];
    /* The child of a vfork has its own actions, but not its own table. */
    int result = !wanted      ? 0
                 : c2m_hidden ? sigaction(signal, wanted, NULL)
                              : install(signal, wanted);
    if (old && result == 0)
        *old = present;
    return result;
}

static sighandler_t set_handler(int signal, sighandler_t handler, int flags)
{
    struct sigaction old, wanted = {.sa_handler = handler, .sa_flags = flags};
    return c2m_own_sigaction(signal, &wanted, &old) == 0 ? old.sa_handler : SIG_ERR;
}

sighandler_t c2m_own_signal(int signal, sighandler_t handler)
{
    return set_handler(signal, handler, SA_RESTART);
}

sighandler_t c2m_own___sysv_signal(int signal, sighandler_t handler)
{
    return set_handler(signal, handler, SA_RESETHAND | SA_NODEFER);
}

void c2m_catch_signals(void)
{
    for (int signal = 1; signal <= SIGSYS; signal++) {
        struct sigaction present;
        if (sigaction(signal, NULL, &present) == 0 && present.sa_handler == SIG_DFL)
            install(signal, &present);
    }
}
