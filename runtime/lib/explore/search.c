/* A breadth-first search of the program's states, inside its own process. At a choice the program
   is suspended, and its state is looked up. A new one joins the frontier with a copy of the native
   stack. Then some waiting state is put back, and its choice returns with the next branch.

   With several jobs the process forks. The workers share the sets and the frontier, and meet after
   each level. The first that finds a violation therefore has a shortest one. */
#include "search.h"

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <unistd.h>

enum { RESTS_IN_A_ROW = 1 << 18, FIRST_JUDGED_STATES = 1 << 16, JUDGING_FACTOR = 16 };

extern __thread unsigned long long c2m_state;

bool c2m_is_searching;
Set c2m_nodes, c2m_pieces;

static struct {
    pthread_barrier_t barrier;
    atomic_flag is_reporting;
    bool is_cut; /* some node was too deep, or beyond the script */
    struct {
        _Alignas(64) uint64_t states;
        uint32_t least_depth; /* in the next level */
    } workers[MOST_JOBS];
} * team;

static Search *search;
static int followed;
static bool has_graph, has_workers;
static Id root;
static char *stack_base, *stack_copy;
static size_t stack_size;
static sigset_t usual_signals;
static int *script;

/* The node whose branches are being tried, and the run under way. */
static Waiting expanded;
static uint32_t next_branch, first_position;
static struct Way {
    Id from;
    uint32_t taken, depth, position, rests;
} way;

static const c2m_Property *property(void)
{
    return &c2m_plan.properties[followed];
}

/* Calls `arrive` with the stack pointer, above which are all registers that matter. It returns when
   that function does, and each time that the stack is resumed. */
int c2m_suspend(int (*arrive)(char *top, int source, int branches), int source, int branches);
__attribute__((noreturn)) void c2m_resume(char *top, const char *copy, size_t size, int result);
__asm__(".pushsection .text\n"
        "c2m_resume:\n"
        "    mov %ecx, %ebx\n"
        "    mov %rdi, %rsp\n"
        "    call memcpy@PLT\n"
        "    mov %ebx, %eax\n"
        "    jmp 1f\n"
        "c2m_suspend:\n"
        "    push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15; push $0\n"
        "    mov %rdi, %rax\n"
        "    mov %rsp, %rdi\n"
        "    call *%rax\n"
        "1:  pop %rdx; pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp\n"
        "    ret\n"
        ".popsection");

static void count_states(void)
{
    uint64_t states = 0;
    for (unsigned i = 0; i < search->jobs; i++)
        states += team->workers[i].states;
    search->states = states;
}

static void start_report(void)
{
    while (atomic_flag_test_and_set(&team->is_reporting))
        sched_yield();
}

/* The end of any worker is that of all. */
void c2m_search_end(SearchEnd end)
{
    SearchEnd open = SEARCH_UNFINISHED;
    if (__atomic_compare_exchange_n(&search->end, &open, end, false, __ATOMIC_SEQ_CST,
                                    __ATOMIC_SEQ_CST) &&
        team)
        count_states();
    _exit(0);
}

void c2m_search_give_up(const char *function)
{
    start_report();
    Backtrace at;
    c2m_backtrace(&at, c2m_saved_top, 0, 0);
    search->site = at.site;
    snprintf(search->function, sizeof search->function, "%s", function ? function : "");
    c2m_search_end(SEARCH_UNSAVED);
}

bool c2m_search_prepare(void)
{
    way.position += !way.depth;
    return !way.depth;
}

static uint32_t script_position(uint32_t depth)
{
    uint32_t length = search->script_length, start = search->script_loop;
    return depth < length || start == length ? depth : start + (depth - start) % (length - start);
}

void c2m_path_add(Id node, uint32_t taken)
{
    if (node_at(node)->is_rest) {
        search->rests++;
    } else if (c2m_log->choice_count < LOG_CHOICES) {
        c2m_log->choices[c2m_log->choice_count++] = (Choice){.taken = (int)taken};
    } else {
        search->has_open_run = false;
        c2m_search_end(SEARCH_TOO_LONG);
    }
}

void c2m_path_reverse(int first)
{
    Choice *choices = c2m_log->choices;
    for (int last = c2m_log->choice_count - 1; first < last; first++, last--) {
        Choice kept = choices[first];
        choices[first] = choices[last];
        choices[last] = kept;
    }
}

static void report_way(void)
{
    c2m_log->choice_count = 0;
    c2m_path_add(way.from, way.taken);
    for (const Node *node = node_at(way.from); node->parent; node = node_at(node->parent))
        c2m_path_add(node->parent, node->taken);
    c2m_path_reverse(0);
}

static void end_with_workers(int signal)
{
    (void)signal;
    _exit(0);
}

static void start_workers(void)
{
    pthread_barrierattr_t attributes;
    pthread_barrierattr_init(&attributes);
    pthread_barrierattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
    pthread_barrier_init(&team->barrier, &attributes, search->jobs);
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = end_with_workers}, NULL);
    has_workers = true;
    for (unsigned number = 1; number < search->jobs && !c2m_worker; number++) {
        pid_t parent = getpid(), child = fork();
        if (child < 0)
            c2m_search_end(SEARCH_MAX_MEMORY);
        if (child)
            continue;
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        if (getppid() != parent)
            _exit(0);
        *c2m_is_same_process = true;
        c2m_worker = number;
    }
}

/* Cycles are looked for now and then, since the states may never run out. */
static void advance(void)
{
    static uint64_t judged_next = FIRST_JUDGED_STATES;
    uint32_t depth = UINT32_MAX;
    for (unsigned i = 0; i < search->jobs; i++) {
        depth = team->workers[i].least_depth < depth ? team->workers[i].least_depth : depth;
        team->workers[i].least_depth = UINT32_MAX;
    }
    count_states();
    bool goes_on = c2m_frontier_advance(), is_judged = true;
    if (goes_on)
        search->depth = depth;
    else if (team->is_cut && search->max_depth)
        search->depth = search->max_depth;
    if (has_graph && (!goes_on || search->states >= judged_next)) {
        judged_next = search->states * JUDGING_FACTOR;
        is_judged = c2m_judge_cycles(property(), root);
    }
    if (!goes_on)
        c2m_search_end(team->is_cut ? SEARCH_MAX_DEPTH
                       : is_judged  ? SEARCH_COMPLETE
                                    : SEARCH_UNDECIDABLE);
}

static void end_level(void)
{
    if (has_workers)
        pthread_barrier_wait(&team->barrier);
    if (!c2m_worker)
        advance();
    if (has_workers)
        pthread_barrier_wait(&team->barrier);
    else if (search->jobs > 1)
        start_workers();
}

static __attribute__((noreturn)) void try_next_branch(void)
{
    if (next_branch == expanded.branches) {
        while (!c2m_frontier_take(&expanded, stack_copy, &stack_size))
            end_level();
        next_branch = 0;
        Bytes key = {(char *)set_key(c2m_nodes, expanded.node), 0};
        first_position = c2m_vector_load(key).position;
    }
    bool is_choice = !node_at(expanded.node)->is_rest;
    way = (struct Way){expanded.node, next_branch++, expanded.depth + is_choice, first_position, 0};
    int taken = (int)way.taken;
    if (script && is_choice) {
        taken = script[script_position(expanded.depth)];
        way.position = script_position(way.depth);
    }
    c2m_resume(stack_base - stack_size, stack_copy, stack_size, taken + 1);
}

void c2m_search_leave_run(Decision decision)
{
    if (!c2m_is_searching || (!decision && !c2m_result.ending))
        return;
    Ending ending = c2m_result.ending;
    const Outcome *outcome = &c2m_outcomes[followed];
    if (outcome_is_violated(outcome)) {
        start_report();
        report_way();
        c2m_search_end(SEARCH_VIOLATION);
    }
    if (ending != ENDING_NO_MODEL && !search->has_model)
        search->has_model = true;
    if (!decision && !outcome->is_whole && ending != ENDING_NO_MODEL && !search->has_open_run) {
        start_report();
        if (!search->has_open_run)
            report_way();
        search->has_open_run = true;
        atomic_flag_clear(&team->is_reporting);
    }
    if (c2m_result.signal)
        sigprocmask(SIG_SETMASK, &usual_signals, NULL);
    try_next_branch();
}

static Id add_node(Bytes key, uint32_t edges, bool *is_new)
{
    size_t size = has_graph ? sizeof(Node) + edges * sizeof(Edge) : offsetof(Node, edge_count);
    Id id = c2m_set_add(c2m_nodes, key.start, key.size, size, is_new);
    if (!*is_new)
        return id;
    node_at(id)->parent = way.from;
    node_at(id)->taken = way.taken;
    if (has_graph)
        node_at(id)->edge_count = edges;
    if (++team->workers[c2m_worker].states % 4096 == 0 && !c2m_worker)
        count_states();
    return id;
}

/* A property that cannot count steps sees no letter while nothing changes. */
static void add_edge(Id to)
{
    const c2m_Reading *steady = c2m_has_letters() ? NULL : c2m_steady_reading(followed);
    if (steady)
        c2m_note_letter(steady);
    node_at(way.from)->edges[way.taken] = (Edge){to, c2m_take_word()};
}

static bool is_in_reach(int branches)
{
    uint32_t position = script_position(way.depth);
    if (script)
        return position < search->script_length && script[position] < branches;
    return !search->max_depth || way.depth < search->max_depth;
}

static int arrive(char *top, int source, int branches)
{
    bool is_rest = !branches, is_new;
    uint32_t edges = is_rest || script ? 1 : branches;
    Id id = add_node(c2m_vector_capture((Context){source, way.position}), edges, &is_new);
    if (has_graph)
        add_edge(id);
    if (!is_new) {
        if (!search->has_model)
            search->has_model = true;
        try_next_branch();
    }
    node_at(id)->is_rest = is_rest;
    /* Before the first choice, libraries may hold state that only this process has. */
    if (is_rest && (!way.depth || way.rests++ < RESTS_IN_A_ROW)) {
        way.from = id;
        way.taken = 0;
        return 0;
    }
    if (stack_base - top > MOST_VECTOR_BYTES / 2)
        c2m_search_end(SEARCH_TOO_WIDE);
    uint32_t *least = &team->workers[c2m_worker].least_depth;
    if (is_rest || is_in_reach(branches)) {
        c2m_frontier_add((Waiting){id, way.depth, edges}, top, stack_base - top);
        *least = way.depth < *least ? way.depth : *least;
    } else {
        team->is_cut = true;
    }
    try_next_branch();
}

int c2m_search_choose(int source, int branches)
{
    const c2m_u64 count = c2m_saved_count;
    const unsigned long long state = c2m_state;
    unsigned *const top = c2m_saved_top;
    const c2m_Record *const records = c2m_records;
    int resumed = c2m_suspend(arrive, source, branches);
    if (!resumed)
        return 0;
    c2m_saved_count = count;
    c2m_state = state;
    c2m_saved_top = top;
    c2m_records = records;
    c2m_drop_letters();
    c2m_restart_run();
    c2m_vector_restore();
    return resumed - 1;
}

/* The command stops the search by these signals, and no run must take them for its own. */
static void leave_requests_uncaught(void)
{
    const int requests[] = {SIGINT, SIGTERM, SIGHUP, SIGXCPU};
    for (size_t i = 0; i < sizeof requests / sizeof *requests; i++)
        sigaction(requests[i], &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    sigprocmask(SIG_BLOCK, NULL, &usual_signals);
}

void c2m_search_begin(void *frame)
{
    search = &c2m_log->search;
    bool is_shared = search->jobs > 1, is_new;
    followed = __builtin_ctzll(c2m_settings.properties);
    has_graph = !c2m_is_safety(property());
    stack_base = (char *)frame + 2 * sizeof frame;
    team = c2m_map(sizeof *team, is_shared);
    stack_copy = c2m_map(MOST_VECTOR_BYTES, false);
    c2m_nodes = c2m_set_new(is_shared);
    c2m_pieces = c2m_set_new(is_shared);
    c2m_frontier_open(is_shared);
    c2m_vector_open(followed);
    c2m_heap_open();
    if (search->has_script) {
        script = c2m_map(LOG_CHOICES * sizeof *script, false);
        for (uint32_t i = 0; i < search->script_length; i++)
            script[i] = c2m_log->choices[i].taken;
    }
    for (unsigned i = 0; i < search->jobs; i++)
        team->workers[i].least_depth = UINT32_MAX;
    if (!c2m_pin_monitor(followed, is_shared, has_graph ? c2m_note_letter : NULL))
        c2m_search_end(SEARCH_MAX_MEMORY);
    way.from = root = add_node((Bytes){"", 0}, 1, &is_new);
    node_at(root)->is_rest = true;
    leave_requests_uncaught();
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    c2m_is_searching = true;
}
