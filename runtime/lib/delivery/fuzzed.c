/* The monitored program under AFL++: its fork server, and its map of coverage, in which the moves
   of the automata count as edges. AFL++ sees a violation as a crash. */
#include "internal.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

enum { REQUESTS = 198, ANSWERS = 199, MAP_BITS = 16, MAP_SIZE = 1 << MAP_BITS };

static unsigned char unread_map[MAP_SIZE], *map = unread_map;

static void count_edge(uint32_t edge)
{
    unsigned char *count = &map[edge % MAP_SIZE];
    *count += *count < UINT8_MAX;
}

static uint32_t scattered(uint64_t value)
{
    return value * 0x9e3779b97f4a7c15 >> (64 - MAP_BITS);
}

/* gcc calls this in each basic block. */
void __sanitizer_cov_trace_pc(void) /* NOLINT(bugprone-reserved-identifier,cert-dcl*) */
{
    static uint32_t before;
    uint32_t block = scattered((char *)__builtin_return_address(0) - (char *)unread_map);
    count_edge(block ^ before);
    before = block >> 1;
}

void c2m_note_move(const Automaton *automaton, const Move *move)
{
    if (move->from != move->to)
        count_edge(scattered((uint64_t)c2m_automaton_fingerprint(automaton, move->from) << 32 |
                             c2m_automaton_fingerprint(automaton, move->to)));
}

static bool answer(uint32_t word)
{
    return write(ANSWERS, &word, sizeof word) == sizeof word;
}

/* Returns in each child, and at once if AFL++ is not there. */
static void serve_forks(void)
{
    const char *memory = getenv("__AFL_SHM_ID");
    const uint32_t greeting = 0xc0000001 | (MAP_SIZE - 1) << 1; /* has options: the map's size */
    if (!memory || !answer(greeting))
        return;
    if ((map = shmat((int)strtol(memory, NULL, 10), NULL, 0)) == (void *)-1)
        _exit(2);
    for (uint32_t request; read(REQUESTS, &request, sizeof request) == sizeof request;) {
        int status;
        pid_t child = fork();
        if (!child) {
            close(REQUESTS);
            close(ANSWERS);
            *c2m_is_same_process = true;
            return;
        }
        if (child < 0 || !answer(child) || waitpid(child, &status, 0) < 0 || !answer(status))
            break;
    }
    _exit(0);
}

void c2m_deliver_to_fuzzer(void)
{
    static pid_t run;
    static bool shows_crashes;
    if (!run) {
        shows_crashes = getenv(FUZZER_CRASHES);
        serve_forks();
        run = getpid();
    }
    for (unsigned i = 0; i < c2m_plan.property_count; i++) {
        const Outcome *outcome = &c2m_outcomes[i];
        if (outcome_is_violated(outcome) && (outcome->decision || !c2m_result.is_child)) {
            /* This signal leaves no core. */
            sigset_t only;
            sigemptyset(&only);
            sigaddset(&only, FUZZER_SIGNAL);
            sigaction(FUZZER_SIGNAL, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
            sigprocmask(SIG_UNBLOCK, &only, NULL);
            kill(run, FUZZER_SIGNAL);
        }
    }
    if (c2m_result.signal && !c2m_result.is_child && !shows_crashes)
        _exit(0);
}
