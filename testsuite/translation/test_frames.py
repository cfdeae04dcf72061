"""Locals lie as they do natively, and a stack that suffices natively suffices for the MSVL."""
import pytest

from harness import c2m, compare_with_native, run, write


def status_of(work, text, *flags):
    return compare_with_native([write(work / "a.c", text)], work, *flags).returncode


def test_locals_that_share_space_keep_the_alignment_of_their_type(tmp_path):
    assert status_of(tmp_path, """struct block { _Alignas(64) char bytes[64]; };
        int main(int n, char **v) {
            if (n) { char name[80]; struct block b; void *volatile at = &b; return (long)at % 64; }
            else { char other[100]; }
        }""") == 0


def test_deep_recursion(tmp_path):
    assert status_of(tmp_path, """#include <sys/resource.h>
        long f(long x) { return x & 1; }
        long sum(long n) { return n ? f(n) + f(n + 1) * f(n + 2) + sum(n - 1) : 0; }
        int main(void) {
            struct rlimit limit;
            getrlimit(RLIMIT_STACK, &limit);
            return sum(limit.rlim_cur < 1 << 24 ? limit.rlim_cur / 64 : 1 << 18) > 0;
        }""") == 1
    c2m("verify", "msvl", "-e", "alw(calls(sum) -> sum::n >= 0)", cwd=tmp_path)


def test_the_program_sees_the_native_limit_of_the_stack(tmp_path):
    status_of(tmp_path, """#include <stdlib.h>
        int main(void) { return system("ulimit -s"); }""")
    assert run(tmp_path / "translated").stdout == run("sh", "-c", "ulimit -s").stdout


@pytest.mark.parametrize("values", [".low = n, .wide = -n",
                                    ".wide = -1, .rest = {" + "n, " * 40 + "}"])
def test_a_large_initialiser_needs_no_copy(values, tmp_path):
    assert status_of(tmp_path, """#include <pthread.h>
        struct __attribute__((packed)) big { unsigned low : 3; long wide : 40; int rest[5 << 16]; };
        void *f(void *p) {
            int n = !p; struct big b = {%s};
            return (void *)(b.low + b.rest[9] - (long)b.wide);
        }
        int main(void) {
            pthread_t thread; pthread_attr_t size; void *result;
            pthread_attr_init(&size); pthread_attr_setstacksize(&size, 2 << 20);
            pthread_create(&thread, &size, f, 0); pthread_join(thread, &result);
            return (long)result;
        }""" % values) == 2


def test_no_red_zone(tmp_path):
    assert status_of(tmp_path, """int main(void) {
        volatile int kept = 42;
        __asm__ volatile(".rept 8; pushq $0; .endr; addq $64, %rsp");
        return kept; }""", "-mno-red-zone") == 42


@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_an_inlined_function_has_the_frame_of_its_caller(level, tmp_path):
    assert status_of(tmp_path, """#define INLINE static inline __attribute__((always_inline))
        INLINE void *frame(void) { return __builtin_frame_address(0); }
        INLINE void *again(void) { return frame(); }
        __attribute__((noinline)) static void *other(void) { return again(); }
        int main(void) {
            return 2 * (again() == __builtin_frame_address(0)) + (other() == frame());
        }""", level) == 2
