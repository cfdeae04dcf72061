"""The real link: native programs, objects and archives as inputs, and gcc's link options."""
import os
import shlex
from pathlib import Path

import pytest
from harness import CC, c2m, gcc, run, write
from linking import compile_all, link, run_msvl

HERE = Path()
MAIN = "int value(void); int main(void) { return value(); }"
ASSEMBLY = '.globl value\nvalue: movl $5, %edi\njmp twice\n.section .note.GNU-stack,"",@progbits\n'
TWICE = "int twice(int n) { return 2 * n; }"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plain(name, text, *flags):
    run(CC, "-c", *flags, write(Path(name), text))


def agree(*inputs):
    """The MSVL ends as ./prog does, with no message."""
    assert run_msvl(HERE, *inputs, status=run("./prog", status=None).returncode).stderr == ""


@pytest.mark.parametrize("flags", ["-O0", "-O2 -ffunction-sections -Wl,--gc-sections"])
def test_a_native_program_tells_its_units_and_variants(flags):
    flags = flags.split()
    compile_all(HERE, {"p/main.c": MAIN, "q/main.c": MAIN.replace("return", "return 10 +"),
                       "stray.c": "void abort(); __attribute__((constructor)) void f() {abort();}"},
                *flags)
    write(Path("v.c"), "const char *volatile s = TEXT; int value(void) { return N + s[1]; }")
    for name, number, text in ("a", 1, "xa"), ("b", 2, "xa"), ("c", 2, "xb"):
        gcc(*flags, f"-DN={number}", f'-DTEXT="{text}"', "-c", "v.c", "-o", f"{name}.o", out="out")
    for objects in "p/main.o b.o", "q/main.o a.o", "q/main.o c.o":
        run(CC, *flags, *objects.split(), "-o", "prog")
        agree("out", "prog")
    for name in "abc":
        Path(f"{name}.o").unlink()
    assert "does not show whether" in link(HERE, "out", "prog").stderr
    run("strip", "prog")
    assert "is stripped" in link(HERE, "out", "prog", "--main", "q/main.c").stderr


def test_a_native_program_tells_its_libraries_and_other_objects():
    compile_all(HERE, {"main.c": "int value(void), lib(void); int main(void)"
                       "{ return value() + lib() + 20 * ((long)main >> 32 == 0); }" + TWICE})
    plain("value.s", ASSEMBLY)
    gcc("-shared", "-fPIC", write(Path("l.c"), "int lib(void) { return 3; }"), "-o", "libl.so",
        out="out")
    run(CC, "-no-pie", "main.o", "value.o", "-L.", "-ll", "-Wl,-rpath,$ORIGIN", "-o", "prog")
    run_msvl(HERE, "out", "prog", status=33)
    assert "extern lib(" in link(HERE, "out", "prog").stdout
    assert "function lib(" in link(HERE, "out", "prog", "libl.so").stdout


def test_objects_and_archives_call_back_into_the_program():
    compile_all(HERE, {"main.c": MAIN, "twice.c": TWICE})
    plain("value.s", ASSEMBLY)
    run("ar", "rcs", "libfat.a", "value.o")
    run("ar", "rcsT", "libthin.a", "value.o")
    for inputs in "value.o", "libfat.a", "libthin.a", "-L. -lthin", "value.o -static -pthread":
        run_msvl(HERE, "out", *inputs.split(), status=10)
    link(HERE, "out", "value.o", "-o", "p.m")
    run_msvl(HERE, "p.m", status=10)


def test_a_string_function_that_native_code_cannot_have_gets_a_warning():
    compile_all(HERE, {"own.c": MAIN + "\nunsigned long strlen(const char *s) { return 7; }"})
    plain("value.c", "#include <string.h>\nchar s[2];\nint value(void) { return strlen(s); }")
    warning = run_msvl(HERE, "out", "value.o").stderr
    assert "own.c:2" in warning and "call the C library's 'strlen'" in warning


def test_a_native_object_replaces_a_weak_definition_but_not_a_strong_one():
    compile_all(HERE, {"main.c": "__attribute__((weak)) int value(void) { return 1; }" + MAIN})
    plain("v.c", "int value(void) { return 2; }")
    run_msvl(HERE, "out", "v.o", status=2)
    compile_all(HERE, {"main.c": "int value(void) { return 1; }" + MAIN})
    assert "duplicate definition of 'value'" in link(HERE, "out", "v.o", status=2).stderr


def test_an_archive_gives_only_what_ld_would_take():
    compile_all(HERE, {
        "main.c": "__attribute__((weak)) int hook(void) { return 0; }"
                  "int value(void); int main(void) { return value() + hook(); }",
        "a.c": "int value(void) { return 10; }", "b.c": "int value(void) { return 20; }",
        "h.c": "int hook(void) { return 7; }",
        "c.c": "void abort(); __attribute__((constructor)) void f(void) { abort(); }"},
        plugin=["embed"])
    run("ar", "rcs", "libl.a", "b.o", "a.o", "h.o", "c.o")
    run(CC, "main.o", "libl.a", "-o", "prog")
    agree("main.o", "libl.a")


def test_a_module_uses_what_the_program_exports():
    compile_all(HERE, {"main.c": """#include <dlfcn.h>
        int level = 4;
        static int own(int n) { return 2 * n; }
        int twice(int) __attribute__((alias("own")));
        int main(void) {
            void *module = dlopen("./module.so", RTLD_NOW);
            return module ? ((int (*)(void))dlsym(module, "start"))() + level : 1;
        }"""})
    write(Path("module.c"), "extern int level, twice(int); int start() { return twice(++level); }")
    run(CC, "-shared", "-fPIC", "module.c", "-o", "module.so")
    run(CC, "-rdynamic", "main.o", "-o", "prog")
    run_msvl(HERE, "out", status=1)
    for inputs in "-rdynamic", "-Wl,-E", "prog":
        run_msvl(HERE, "out", inputs, status=15)


def test_wrap():
    compile_all(HERE, {
        "main.c": "int value(void), other(void), atoi(const char *);"
                  'int main(void) { return value() + atoi("2") + other(); }',
        "value.c": "int value(void) { return 1; }",
        "mocks.c": "int __real_value(void), __real_atoi(const char *);"
                   "int __wrap_value(void) { return 10 * __real_value(); }"
                   "int __wrap_atoi(const char *s) { return 20 * __real_atoi(s); }"})
    plain("other.cc", 'extern "C" { int value(), atoi(const char *);'
                      'int other() { return value() + atoi("1"); } }')
    wraps = "-Wl,--wrap=value,--wrap,atoi"
    run(CC, "main.o", "value.o", "mocks.o", "other.o", wraps, "-o", "prog")
    run_msvl(HERE, "out", "other.o", wraps, status=80)
    agree("out", "prog")


@pytest.mark.parametrize("option", ["-Wl,-plugin,x.so", "-Wl,@x", "-Wl,-z,now,-Map=x", "-B.",
                                    "-specs=x", "@x"])
def test_a_stored_program_passes_on_only_known_options(option):
    compile_all(HERE, {"main.c": "int main(void) { return 0; }"})
    program = link(HERE, "out", "-Wl,-z,now").stdout
    assert '//@ option "-Wl,-znow"' in program
    write(Path("p.m"), program.replace("-Wl,-znow", option))
    assert "c2m does not pass" in run_msvl(HERE, "p.m", status=2).stderr


def test_the_variant_that_has_what_the_program_needs():
    compile_all(HERE, {"main.c": "int value(void), probe(void);"
                                 "int main(void) { return value() + probe(); }",
                       "v.c": "int value(void) { return 2; }\n"
                              "#if TESTING\nint probe(void) { return 1; }\n#endif\n"})
    gcc("-DTESTING", "-c", "v.c", "-o", "testing-v.o", out="out")
    assert run_msvl(HERE, status=3).stderr == ""


def test_one_cause_gives_one_error_and_the_command_that_mends_it():
    names = [f"f{i}" for i in range(30)]
    bodies = "".join(f"int {name}(void) {{ return 1; }}" for name in names)
    calls = [f"{name}()" for name in names]
    main = f"int {','.join(calls)}; int main(void) {{ return {'+'.join(calls)}; }}"
    compile_all(HERE, {"main.c": main})
    assert link(HERE, status=2).stderr.count("error:") == 1
    compile_all(HERE, {"a.c": bodies, "b.c": bodies, "other.c": main})
    arguments = ["run", "-O0", "out", "--", "a b"]
    for _ in "main", "unit":
        errors = c2m(*arguments, status=2).stderr
        assert errors.count("error:") == 1
        arguments = shlex.split(errors.splitlines()[-1].partition("try:")[2])[1:]
    c2m(*arguments, status=30)


def test_libtools_wrapper_stands_for_its_program():
    compile_all(HERE, {"main.c": "int value(void); char *strrchr(const char *, int); int main("
                       "int n, char **v) { return value() + (strrchr(v[0], 'p')[1] == 'r'); }"})
    run("libtool", "--tag=CC", "--mode=compile", CC, "-c",
        write(Path("v.c"), "int value(void) { return 6; }"))
    for words in "v.lo -rpath /nowhere -o libv.la", "main.o libv.la -o prog":
        run("libtool", "--tag=CC", "--mode=link", CC, *words.split())
    run_msvl(HERE, "out", "prog", status=7)


@pytest.mark.parametrize("main, name", [
    ("__attribute__((weak)) int value(void) { return 1; }" + MAIN, "value"),
    ("__attribute__((weak)) int value(void); int main(void) { return value ? value() : 1; }",
     "value"),
    ("#include <stdlib.h>\nint main(void) { return rand(); }", "rand")])
def test_a_definition_without_a_unit_is_found_or_asked_for(main, name):
    compile_all(HERE, {"main.c": main})
    plain("a.s", ASSEMBLY.replace("value", name).replace("edi\njmp twice", "eax\nret"))
    run(CC, "main.o", "a.o", "-o", "prog")
    run_msvl(HERE, "out", "prog", status=5)
    plain("c.c", f"int {name}(void) {{ return 6; }}")
    run(CC, "main.o", "c.o", "-o", "prog")
    assert "an object that has no unit" in link(HERE, "out", "prog", status=2).stderr
    run_msvl(HERE, "out", "prog", "c.o", status=6)


def test_the_earliest_archive_or_library_wins():
    compile_all(HERE, {"main.c": MAIN, "two.c": "int value(void) { return 2; }"}, plugin=["embed"])
    plain("one.c", "int value(void) { return 1; }")
    for name in "one", "two":
        run("ar", "rcs", f"lib{name}.a", f"{name}.o")
    run(CC, "-shared", "-fPIC", "two.c", "-o", "libso.so")
    for inputs, status in [("libone.a libtwo.a", 1), ("libtwo.a libone.a", 2),
                           ("-l one libtwo.a", 1), ("libone.a -lso", 1)]:
        run_msvl(HERE, "main.o", "-L.", *inputs.split(), status=status)
    assert "in that order" in link(HERE, "main.o", "-L.", "-lso", "libone.a", status=2).stderr
    run(CC, "main.o", "libone.a", "-o", "prog")
    assert "'value', used in 'main', is missing" in link(HERE, "out", "prog", status=2).stderr


def test_a_library_is_kept_for_its_constructor():
    compile_all(HERE, {"main.c": "int main(void) { return 0; }"})
    write(Path("l.c"), "void _exit(int); __attribute__((constructor)) void f(void) { _exit(4); }")
    run(CC, "-shared", "-fPIC", "l.c", "-o", "libl.so")
    flags = "-L.", "-Wl,--no-as-needed", "-ll", "-Wl,--as-needed"
    run(CC, "main.o", *flags, "-Wl,-rpath,$ORIGIN", "-o", "prog")
    for inputs in ["prog"], flags:
        run_msvl(HERE, "out", *inputs, status=4)


def test_denormals_are_flushed_as_the_link_says():
    compile_all(HERE, {"main.c": "volatile double x = 1e-308, y = 1e-10;"
                                 "int main(void) { x *= y; return x == 0; }"}, "-Ofast")
    assert "flushing denormals" in run_msvl(HERE, status=1).stderr
    for flag, status in ("-Ofast", 1), ("-O2", 0):
        run(CC, flag, "main.o", "-o", "prog")
        assert run_msvl(HERE, "out", "prog", status=status).stderr == ""


def test_a_unit_that_is_older_than_its_object():
    compile_all(HERE, {"main.c": MAIN, "v.c": "int value(void) { return 1; }"})
    plain("v.c", "int value(void) { return 2; }")
    os.utime("out/v.m", (0, 0))
    run(CC, "main.o", "v.o", "-o", "prog")
    for given in "v.o", "prog":
        assert "is older than v.o" in link(HERE, "out", given).stderr
