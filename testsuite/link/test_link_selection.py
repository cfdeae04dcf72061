"""Which units make up a program: from folders, and from binaries built with `embed`."""
from harness import CC, gcc, run, write
from linking import compile_all, link, run_msvl

MAIN = "int value(void); int main(void) { return value(); }"


def value(number):
    return f"int value(void) {{ return {number}; }}"


def chosen(work, *inputs):
    """The number that the linked program's `value` returns, and the warnings."""
    done = link(work, *inputs)
    body = done.stdout.partition("function value(")[2]
    return int(body.partition("RValue:=")[2][0]), done.stderr


def test_main_is_picked_by_the_end_of_a_path(tmp_path):
    compile_all(tmp_path, {"ar.c": value(1) + MAIN, "bar.c": value(2) + MAIN,
                           "t/ar.c": value(3) + MAIN})
    assert "choose a program with --main" in link(tmp_path, status=2).stderr
    assert "fits 2 programs" in link(tmp_path, "out", "--main", "ar.c", status=2).stderr
    assert "bar.c" in link(tmp_path, "out", "--main", "none.c", status=2).stderr
    for name, number in (("t/ar.c", 3), ("t/ar.o", 3), ("bar", 2), (tmp_path / "ar.c", 1)):
        assert chosen(tmp_path, "out", f"--main={name}") == (number, "")


def test_what_a_linker_would_refuse_is_ruled_out(tmp_path):
    compile_all(tmp_path, {
        "one.c": "int mode;" + MAIN, "two.c": "int only_two;" + MAIN, "right.c": value(1),
        "clashes.c": "int mode;" + value(2),
        "needs_two.c": "extern int only_two; int *p = &only_two;" + value(3)})
    assert chosen(tmp_path, "out", "--main", "one.c") == (1, "")


def test_an_ambiguous_name_is_an_error_until_a_unit_is_named(tmp_path):
    compile_all(tmp_path, {"one.c": MAIN, "two.c": MAIN, "is.c": value(1), "not.c": value(0)})
    errors = link(tmp_path, "out", "--main", "one.c", status=2).stderr
    assert "'value' is ambiguous" in errors and "out/is.m" in errors and "out/not.m" in errors
    assert chosen(tmp_path, "out", "out/not.m", "--main", "one.c") == (0, "")


def test_the_nearest_definition_is_a_guess_with_a_warning(tmp_path):
    compile_all(tmp_path, {"p/main.c": MAIN, "p/util.c": value(1),
                           "q/main.c": MAIN, "q/util.c": value(2)})
    number, warnings = chosen(tmp_path, "out", "--main", "q/main.c")
    assert number == 2 and "q/util.c:1: warning: taking 'value' from here" in warnings


def test_another_programs_function_does_not_replace_the_librarys(tmp_path):
    compile_all(tmp_path, {
        "one.c": '#include <error.h>\n int main(void) { error(0, 0, "x"); }',
        "two.c": "void error(char *); int main(void) { error(0); }",
        "util.c": "void error(char *text) {}"})
    done = link(tmp_path, "out", "--main", "one.c")
    assert "extern error(" in done.stdout and "not taking 'error'" in done.stderr


def test_a_stray_constructor_is_never_passed_over_in_silence(tmp_path):
    compile_all(tmp_path, {"one.c": "int main(void) { return 0; }",
                           "plug.c": "__attribute__((constructor)) void enrol(void) {}"})
    done = link(tmp_path)
    assert "enrol()" in done.stdout and "taking 'enrol'" in done.stderr
    compile_all(tmp_path, {"two.c": "int main(void) { return 0; }"})
    done = link(tmp_path, "out", "--main", "one.c")
    assert "enrol" not in done.stdout and "'enrol' will not run" in done.stderr


def test_of_two_weak_definitions_the_first_wins(tmp_path):
    weak = "__attribute__((weak)) "
    compile_all(tmp_path, {"a.c": weak + value(1) + "int a;",
                           "main.c": weak + value(2) + "extern int a; int *p = &a;" + MAIN})
    assert chosen(tmp_path, "out/main.m", "out/a.m") == (2, "")
    number, warnings = chosen(tmp_path, "out")
    assert number == 1 and "taking this weak definition" in warnings


def test_the_variant_of_a_source_compiled_twice(tmp_path):
    write(tmp_path / "v.c", value("N"))
    write(tmp_path / "main.c", MAIN)
    (tmp_path / ".libs").mkdir()

    def add(source, output, number=0):
        gcc(f"-DN={number}", "-c", source, "-o", output, out="out", cwd=tmp_path)

    add("main.c", "app-main.o")
    add("v.c", ".libs/v.o", 1)
    add("v.c", "w.o", 1)
    assert chosen(tmp_path, "out") == (1, "")
    add("v.c", "v.o", 2)
    number, warnings = chosen(tmp_path, "out")
    assert number == 2 and "taking v.o, not" in warnings
    add("v.c", "app-v.o", 3)
    assert chosen(tmp_path, "out")[0] == 3


def test_a_relative_out_is_found_from_the_top_folder(tmp_path):
    for name, text in (("app/main.c", MAIN), ("lib/deep/v.c", value(4))):
        source = write(tmp_path / name, text)
        gcc("-c", source.name, out="msvl", cwd=source.parent)
    write(tmp_path / "lib/View.m", "@interface View @end")
    (tmp_path / "lib/loop").symlink_to(tmp_path)
    link(tmp_path, ".", "-o", "program.m")
    assert chosen(tmp_path, ".") == (4, "")


def test_an_embedding_program_has_exactly_the_linkers_choice(tmp_path):
    compile_all(tmp_path, {"main.c": MAIN, "a.c": value(1), "b.c": value(2)}, plugin=["embed"])
    run("ar", "rcs", "libv.a", "b.o", cwd=tmp_path)
    run(CC, "main.o", "libv.a", "-o", "prog", cwd=tmp_path)
    assert chosen(tmp_path, "prog") == (2, "")
    assert chosen(tmp_path, "main.o", "libv.a") == (2, "")


def test_shared_libraries_are_translated_if_given_and_else_native(tmp_path):
    compile_all(tmp_path, {
        "main.c": "int own(void) { return 1; } int shared(void) { return 2; }"
                  "int value(void); int main(void) { return value() + own(); }",
        "v.c": '__attribute__((visibility("hidden"))) int own(void) { return 10; }'
               "int shared(void) { return 20; } int value(void) { return own() + shared(); }"},
        "-fPIC", plugin=["embed"])
    run(CC, "-shared", "v.o", "-o", "libv.so", cwd=tmp_path)
    run(CC, "main.o", "-L.", "-lv", "-Wl,-rpath,$ORIGIN", "-o", "prog", cwd=tmp_path)
    run(tmp_path / "prog", status=13)
    assert "needs" not in link(tmp_path, "libv.so", "prog").stdout
    run_msvl(tmp_path, "libv.so", "prog", status=13)
    assert '//@ needs ":libv.so"' in link(tmp_path, "prog").stdout
    run_msvl(tmp_path, "prog", status=13)


def test_a_binary_without_units_is_refused(tmp_path):
    compile_all(tmp_path, {"v.c": value(1)})
    assert "build it with -fplugin-arg-c2m-embed" in link(tmp_path, "v.o", status=2).stderr
    (tmp_path / "cut.o").write_bytes((tmp_path / "v.o").read_bytes()[:30])
    assert "cut.o: error" in link(tmp_path, "cut.o", status=2).stderr
    write(tmp_path / "wrapper", "#!/bin/sh\n")
    assert "is a script" in link(tmp_path, "wrapper", status=2).stderr
