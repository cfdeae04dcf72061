"""Threads take turns, and the child of a fork is a run of its own."""
import json

import pytest

from harness import c2m
from verifying import line_of, translated, verify

THREADS = r"""
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t shared = PTHREAD_RWLOCK_INITIALIZER;
static pthread_spinlock_t spin;
static pthread_barrier_t all;
static sem_t ticket;
static atomic_flag flag;
static volatile int turn;
static int section, total, ends[2];
static const char *how;

static int is(const char *name) { return strcmp(how, name) == 0; }

static void critical(long id)
{
    section++;
    int before = total;
    total = before + 1;
    section--;
}

static void release(void *mutex) { pthread_mutex_unlock(mutex); }
static void handle(int signal) { sem_post(&ticket); }

static void *work(void *argument)
{
    long id = (long)argument;
    char byte;
    for (int i = 0; i < 40; i++) {
        if (is("mutex")) { pthread_mutex_lock(&a); critical(id); pthread_mutex_unlock(&a); }
        if (is("rwlock")) {
            pthread_rwlock_wrlock(&shared); critical(id); pthread_rwlock_unlock(&shared);
        }
        if (is("spin")) { pthread_spin_lock(&spin); critical(id); pthread_spin_unlock(&spin); }
        if (is("semaphore")) { sem_wait(&ticket); critical(id); sem_post(&ticket); }
        if (is("atomic")) {
            while (atomic_flag_test_and_set(&flag)) {} critical(id); atomic_flag_clear(&flag);
        }
        if (is("polling")) { while (turn != id) {} critical(id); turn = 3 - id; }
        if (is("barrier")) {
            if (id == 1) critical(id); pthread_barrier_wait(&all);
            if (id == 2) critical(id); pthread_barrier_wait(&all);
        }
        if (is("pipe") && read(ends[0], &byte, 1) == 1) { critical(id); write(ends[1], &byte, 1); }
        if (is("nothing")) critical(id);
        if (is("condition")) {
            pthread_mutex_lock(&a);
            while (turn != id)
                pthread_cond_wait(&changed, &a);
            critical(id);
            turn = 3 - id;
            pthread_cond_signal(&changed);
            pthread_mutex_unlock(&a);
        }
    }
    if (is("inversion") || is("deadlock")) {
        pthread_mutex_lock(id == 1 ? &a : &b);
        if (is("deadlock"))
            pthread_barrier_wait(&all);
        pthread_mutex_lock(id == 1 ? &b : &a); /* inner */
        pthread_mutex_unlock(&a), pthread_mutex_unlock(&b);
    }
    if (is("foreign") && id == 2)
        pthread_mutex_unlock(&b); /* foreign */
    if (is("cancel")) {
        pthread_mutex_lock(&a);
        pthread_cleanup_push(release, &a);
        for (;;)
            pthread_cond_wait(&changed, &a);
        pthread_cleanup_pop(0);
    }
    if (is("timed") && id == 1)
        total = 80 * (sem_timedwait(&ticket, &(struct timespec){1}) == 0 &&
                      sem_timedwait(&ticket, &(struct timespec){1}) && errno == ETIMEDOUT);
    if (is("signal") && id == 1) {
        signal(SIGALRM, handle);
        sem_wait(&ticket);
        ualarm(2000, 0);
        sem_wait(&ticket);
        total = 80;
    }
    return NULL;
}

int main(int argc, char **argv)
{
    pthread_t threads[2];
    how = argv[1];
    turn = 1;
    pthread_spin_init(&spin, 0), pthread_barrier_init(&all, NULL, 2), sem_init(&ticket, 0, 1);
    if (pipe(ends) || write(ends[1], "x", 1) < 0)
        return 1;
    if (is("foreign"))
        pthread_mutex_lock(&b); /* owner */
    for (long i = 0; i < 2; i++)
        pthread_create(&threads[i], NULL, work, (void *)(i + 1));
    if (is("cancel"))
        usleep(2000), pthread_cancel(threads[0]), pthread_cancel(threads[1]), total = 80;
    if (argc > 2)
        pthread_exit(NULL);
    for (int i = 0; i < 2; i++)
        pthread_join(threads[i], NULL);
    return 0;
}
"""
SAFE = """property exclusion: alw(section <= 1) and fin(total == 80);
    property own: alw(inside(critical) -> thread() == critical::id && !inside(main));"""


@pytest.fixture(scope="module")
def threads(tmp_path_factory):
    return translated(tmp_path_factory.mktemp("threads"), "-w", threads=THREADS)


@pytest.mark.parametrize("how", ["mutex", "rwlock", "spin", "semaphore", "atomic", "polling",
                                 "barrier", "pipe", "condition", "cancel", "timed", "signal"])
@pytest.mark.parametrize("seed", ["0", "7"])
def test_a_correct_program_holds(threads, how, seed):
    c2m("verify", threads, "-e", SAFE, "--check", "locks", "-O0", "--seed", seed, "--timeout", "60",
        "--", how)


def test_the_first_thread_may_end_first(threads):
    c2m("verify", threads, "-e", SAFE, "--check", "locks", "-O0", "--", "condition", "leave")


def test_a_seed_gives_a_schedule_of_its_own(threads):
    def outcome(seed):
        report = verify(threads, SAFE, "--check", "locks", "-O0", "--seed", str(seed), "--",
                        "nothing")
        return report["verdict"], report["step"]["state"]

    outcomes = [outcome(seed) for seed in range(1, 7)]
    assert len(set(outcomes)) > 1 and "violated" in dict(outcomes)
    assert outcome(3) == outcomes[2]


def locks(threads, how, status):
    return json.loads(c2m("verify", threads, "-e", SAFE.replace("80", "0"), "--check", "locks",
                          "-O0", "--json", "--", how, status=status).stderr)


def test_an_inversion_is_found_without_its_deadlock(threads):
    report = locks(threads, "inversion", 1)
    assert (report["name"], report["exit_status"]) == ("lock_order", 0)
    assert [(step["thread"], step["line"]) for step in report["history"]] == [
        (thread, line_of(THREADS, "/* inner */")) for thread in (1, 2)]


def test_only_its_holder_releases_a_mutex(threads):
    assert [(step["thread"], step["line"]) for step in locks(threads, "foreign", 1)["history"]] == [
        (0, line_of(THREADS, "/* owner */")), (2, line_of(THREADS, "/* foreign */"))]


def test_a_deadlock_ends_the_run(threads):
    assert locks(threads, "deadlock", 1)["properties"][0]["reason"] == "deadlock"


FORKS = r"""
#include <sys/wait.h>
#include <unistd.h>
int stage, done;
int main(void)
{
    stage = 1;
    if (fork() == 0) {
        stage = 2; /* child */
        _exit(0);
    }
    if (vfork() == 0)
        execl("/bin/true", "true", (char *)0);
    while (wait(0) > 0) {}
    stage = 3; /* parent */
    done = 1;
}
"""


def test_both_sides_of_a_fork_are_watched(tmp_path):
    report = verify(translated(tmp_path, forks=FORKS), """property parent: alw(stage != 3);
        property child: alw(stage == 1 -> alw(stage != 2)); property end: som(done);""", "-O0")
    parent, child, end = report["properties"]
    assert parent["step"]["line"] == line_of(FORKS, "/* parent */")
    assert child["step"]["line"] == line_of(FORKS, "/* child */") and "child" in child["message"]
    assert end["verdict"] == "holds" and "child process" in report["warnings"][0]["message"]


CORNERS = r"""
#define _GNU_SOURCE
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>
static pthread_mutex_t a = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP, b = PTHREAD_MUTEX_INITIALIZER;
static void tick(int signal) {}
static int nest(int n)
{
    pthread_mutex_t *mutex = n == 10 ? &b : &a;
    pthread_mutex_lock(mutex);
    n = n ? nest(n - 1) : 0;
    pthread_mutex_unlock(mutex);
    return n;
}
static long descend(long n) { return n ? descend(n - 1) + 1 : 0; }
static void *work(void *depth) { return (void *)descend((long)depth); }
int main(void)
{
    pthread_t thread;
    pthread_attr_t large;
    sem_t never;
    nest(20);
    pthread_attr_init(&large), pthread_attr_setstacksize(&large, 1 << 29);
    pthread_create(&thread, &large, work, (void *)3000000), pthread_join(thread, NULL);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = tick}, NULL);
    ualarm(500, 500);
    for (int i = 0; i < 200; i++)
        pthread_create(&thread, NULL, work, NULL), pthread_join(thread, NULL);
    sem_init(&never, 0, 0);
    return !(sem_wait(&never) && errno == EINTR);
}
"""


def test_recursive_locks_deep_stacks_and_signals(tmp_path):
    done = c2m("verify", translated(tmp_path, corners=CORNERS), "--check", "locks", "--json",
               "--timeout", "60")
    assert json.loads(done.stderr)["exit_status"] == 0
