"""Assembly and named sections mean in the MSVL program what they mean in their own C file."""
import pytest

from harness import CC, c2m, compare_with_native, gcc, run, write


def status_of(work, *texts, flags=()):
    sources = [write(work / f"{index}.c", text) for index, text in enumerate(texts)]
    return compare_with_native(sources, work, *flags).returncode


def test_one_text_takes_operands_of_several_types(tmp_path):
    assert status_of(tmp_path, """
        #define LONG(x) ({ long r; __asm__("mov %1, %0" : "=r"(r) : "r"(x)); r; })
        #define BYTE(x) ({ int r; __asm__("movzbl %1, %0" : "=r"(r) : "q"(x)); r; })
        int main(int n, char **v) {
            return (LONG(v) == (long)v) + LONG(5UL) + BYTE((_Bool)n) + BYTE((unsigned char)200);
        }""") == 207


@pytest.mark.parametrize("section", [".my-version", ".interp", ".note.mine"])
def test_a_variable_that_only_labels_the_program(section, tmp_path):
    assert status_of(tmp_path, f"""int main(void) {{ return 3; }}
        static const char label[] __attribute__((used, section("{section}"))) = "1.2";""") == 3


def test_a_static_that_assembly_names_stays_in_its_unit(tmp_path):
    unit = """__attribute__((used)) static int count __asm__("write") = %d;
        static inline int xadd(int *p, int n) {
            __asm__ volatile("lock xadd %%0, %%1 /* %%1 */ # count" : "+r"(n), "+m"(*p));
            return n; }
        int %s(void) {
            __asm__ volatile("inc{l} write(%%%%rip)" ::: "memory");
            return xadd(&count, 1); }"""
    assert status_of(tmp_path, unit % (10, "one"), unit % (20, "two"), """#include <unistd.h>
        int one(void), two(void);
        int main(void) { return write(1, "hi", 2) + one() + two(); }""", flags=["-O2"]) == 34


def test_assembly_at_file_scope_stays_with_its_unit(tmp_path):
    unit = r"""__asm__(".macro ADD r\n addl $%d, \\r");
        __asm__(".endm\n own: movl $1, %%eax; ret");
        int own(void), (*%s_table[])(void) = {own};
        int %s(void) { int n = own(); __asm__("ADD %%0" : "+r"(n)); return n; }"""
    assert status_of(tmp_path, unit % (10, "one", "one"), unit % (20, "two", "two"),
                     """int one(void), two(void), (*one_table[1])(void) __attribute__((weak));
                     int own(void) { return 100; }
                     int main(void) { return one() + two() + one_table[0]() + own(); }""") == 133


def test_assembly_and_other_units_use_each_other(tmp_path):
    assert status_of(tmp_path, """int seven(void); int atoi(const char *s) { return 3; }
        __attribute__((weak)) int hook(void) { return 0; }
        int main(void) { return seven() + hook(); }""",
                     '__asm__(".globl seven, hook; seven: movl $7, %eax; ret; hook: jmp atoi");',
                     flags=["-fno-builtin"]) == 10


def test_a_unit_picks_an_old_version_of_a_function(tmp_path):
    unit = """#include <stdlib.h>
        int %s(void) { return realpath("/", 0) != 0; }"""
    assert status_of(tmp_path, '__asm__(".symver realpath,realpath@GLIBC_2.2.5");\n' + unit % "old",
                     unit % "new" + "int old(void); int main() { return 2 * new() + old(); }") == 2


def test_an_included_file_is_read_from_the_folder_of_the_compile_each_time(tmp_path):
    folder = tmp_path / 'a "b" %c'
    source = write(folder / "a.c", r"""extern char blob[]; int main(void) { return *blob; }
        __asm__(".section .rodata; blob: .incbin \"data\"; .previous");""")
    for byte in "12":
        write(folder / "data", byte)
        gcc(source.name, out=tmp_path / "msvl", cwd=folder)
        c2m("run", "msvl", cwd=tmp_path, status=ord(byte))


def test_constraints_get_only_the_warnings_of_gcc(tmp_path):
    source = write(tmp_path / "a.c", """int f(int x) {
        __asm__("nop" : "r="(x)); __asm__("inc %0" : "=m"(x) : "0"(x)); return x; }""")
    native = run(CC, "-S", source, cwd=tmp_path, status=None).stderr
    assert "warning" in native
    assert gcc("-S", source, out="msvl", cwd=tmp_path, status=None).stderr == native


@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_tables_and_constructors_have_the_native_entries_in_the_native_order(level, tmp_path):
    status_of(tmp_path, """#include <stdio.h>
        #define ENTRY(n) static const char *const n __attribute__((used, section("names"))) = #n;
        #define START(n) static void n(void) { puts(#n); } \\
            static void (*n##_entry)(void) __attribute__((used, section(".init_array"))) = n;
        ENTRY(a) START(first)
        static inline void inner(void) { ENTRY(dead) }
        static inline void outer(void) { inner(); }
        static inline void called(void) { ENTRY(alive) }
        static void uncalled(void) { ENTRY(only_at_O0) }
        __attribute__((constructor)) static void second(void) { puts("second"); called(); }
        ENTRY(b) START(third)
        extern const char *const __start_names[], *const __stop_names[];
        int main(void) {
            puts(b);
            for (const char *const *at = __start_names; at < __stop_names; at++) puts(*at);
        }""", flags=[level])
