"""The linker binds names and merges structs as the native one does."""
import re

from harness import c2m, write
from linking import compile_all, link, run_msvl, same_as_native

STDIO = "#include <stdio.h>\n"


def test_takes_only_what_main_reaches(tmp_path):
    program = same_as_native(tmp_path, {
        "main.c": STDIO + 'int used(void); int main(void) { printf("%d", used()); return 3; }',
        "a.c": "int table[2] = {4, 5}, spare; int used(void) { return table[1]; }"
        "int unused(void) { return spare; }",
        "b.c": "int elsewhere(void) { return 1; }"})
    assert not re.search("unused|spare|elsewhere|extern function", program)
    assert "used(RValue)" in program


def test_a_property_can_name_what_main_does_not_reach(tmp_path):
    compile_all(tmp_path, {"main.c": "int errors; struct s { int v; } *p;"
                                     "void panic(void) { errors += p->v; }"
                                     "int main(void) { static int v = 3; p = (void *)&v; }"})
    c2m("verify", "-O0", "out", "-e", "alw(!calls(panic) and errors=0)", cwd=tmp_path)
    c2m("verify", "-O0", "out", "-e", "fin(p->v=3)", cwd=tmp_path)


def test_statics_stay_apart_and_locals_hide_no_global(tmp_path):
    unit = "static int n = %d; static int get(void) { return n++; } int %s(void) { return get(); }"
    program = same_as_native(tmp_path, {
        "a.c": unit % (10, "a"), "b.c": unit % (20, "b"),
        "main.c": STDIO + "int n = 30, a(void), b(void);"
        "int main(void) { int x = a(); x += b(); { int n = 2; x *= n; }"
        'printf("%d %d", x, n); }'})
    assert "int n<==30" in program and 'n$ /*@ c "n" static */' in program


def test_equal_structs_merge_and_different_ones_do_not(tmp_path):
    shared = "struct list { struct list *rest; struct node *item; };"
    program = same_as_native(tmp_path, {
        "a.c": shared + "struct node { int v; };"
        "int a(struct list *l) { return l->item->v; }",
        "b.c": shared + "struct node { char pad; long v; };"
        "int b(void) { struct node n = {1, 7}; struct list l = {0, &n}; return l.item->v; }",
        "c.c": shared + "int c(struct list *l) { return l->rest == 0; }",
        "main.c": STDIO + shared + "struct node { int v; };"
        "int a(struct list *), b(void), c(struct list *);"
        "int main(void) { struct node n = {5}; struct list l = {0, &n};"
        'printf("%d %d %d", a(&l), b(), c(&l)); }'})
    assert len(re.findall(r"^ *struct node\S* .*\{$", program, re.M)) == 2
    assert len(re.findall(r"^ *struct list\S* .*\{$", program, re.M)) == 2
    assert "(void(*)" not in program


def test_declarations_that_differ_from_their_definitions(tmp_path):
    same_as_native(tmp_path, {
        "a.c": "int word = 0x41424344, grid[2][2] = {{1, 2}, {3, 4}}, open_ended[3] = {7, 8, 9};"
        "struct pair { short a, b; } pair = {1, 2}; long wide = -2;"
        "unsigned char narrow(unsigned x) { return x + 1; }"
        "int old(int a, char *b) { return a + *b; } void quiet(void) {}",
        "main.c": STDIO + "extern char word[]; extern int grid[], open_ended[], pair;"
        "extern struct half { int low, high; } wide; int *late = &pair;"
        "signed char narrow(int); int old(), quiet();"
        "int main(void) { pair++; quiet();"
        'printf("%c %d %d %x %d %d %d", word[1], grid[3], open_ended[2], *late,'
        'wide.high, narrow(199), old(1, "A")); }'})


def test_a_label_that_is_both_global_and_weak_is_weak(tmp_path):
    compile_all(tmp_path, {
        "a.c": '__asm__(".globl f; .weak f; f: movl $1, %eax; ret");'
        "int f(void); int main(void) { return f(); }",
        "b.c": "int f(void) { return 5; }"})
    run_msvl(tmp_path, "out/a.m", "out/b.m", status=5)


def test_weak_common_alias_inline_and_asm_names(tmp_path):
    same_as_native(tmp_path, {
        "a.c": "int shared[1]; __attribute__((weak)) int hook(void) { return 1; }"
        'int first(void) __attribute__((alias("hook")));'
        "inline int twice(int x) { return 2 * x; } int a(void) { return twice(shared[0]); }"
        'int inner(void) __asm__("outer"); int inner(void) { return 6; }',
        "b.c": "int shared[4]; int hook(void) { return 2; }"
        "extern inline int twice(int x) { return 2 * x; }",
        "main.c": STDIO + "int shared[2], hook(void), first(void), a(void), outer(void);"
        "extern int absent(void) __attribute__((weak));"
        "int main(void) { shared[0] = 4;"
        'printf("%d %d %d %d %d", hook(), first(), a(), outer(), absent ? 1 : 0); }'},
        "-fcommon")


def test_a_units_function_replaces_the_librarys_but_not_in_struct_copies(tmp_path):
    compile_all(tmp_path, {
        "a.c": "int copies; int rand(void) { return 4; }"
        "void *memcpy(void *to, const void *from, unsigned long n) { copies++; return to; }",
        "main.c": STDIO + "#include <stdlib.h>\n extern int copies; struct s { int v[9]; } x, y;"
        'int main(void) { x.v[8] = rand(); y = x; printf("%d %d", y.v[8], copies); }'})
    assert run_msvl(tmp_path).stdout == "4 0"


def test_the_c_library_calls_the_programs_allocator(tmp_path):
    same_as_native(tmp_path, {
        "a.c": "_Alignas(16) char pool[1 << 20]; unsigned long used; void free(void *p) {}"
        "void *malloc(unsigned long n) { used += (n + 15) & -16; "
        "return pool + sizeof pool - used; }",
        "main.c": STDIO + "#include <string.h>\n extern char pool[];"
        'int main(void) { char *p = strdup("x");'
        'printf("%d", (unsigned long)(p - pool) < 1 << 20); }'})


def test_constructors_and_destructors_run_by_priority(tmp_path):
    def hook(kind, name):
        return f'__attribute__(({kind})) static void {name}(void) {{ puts("{name}"); }}'
    same_as_native(tmp_path, {
        "a.c": STDIO + hook("constructor", "c3") + hook("constructor(200)", "c2")
        + hook("destructor(200)", "d3") + hook("destructor", "d2"),
        "main.c": STDIO + "#include <stdlib.h>\n" + hook("constructor(150)", "c1")
        + hook("constructor", "c4") + hook("destructor", "d1")
        + 'void bye(void) { puts("bye"); } int main(void) { atexit(bye); exit(5); }'})


def test_function_pointers_in_initial_values_follow_their_global(tmp_path):
    program = same_as_native(tmp_path, {
        "a.c": "int one(void) { return 1; } int two(void) { return 2; }"
        "int (*chosen)(void) = one, (*other)(void) = two;",
        "main.c": STDIO + 'extern int (*chosen)(void); int main(void) { printf("%d", chosen()); }'})
    assert "two" not in program


def test_main_gets_its_arguments_and_environment(tmp_path):
    compile_all(tmp_path, {"main.c": STDIO + "extern char **environ;"
                           "int main(int n, char **v, char **e)"
                           '{ printf("%s %d", v[2], e == environ); return n; }'})
    assert run_msvl(tmp_path, "out", "--", "-o", "a b", status=3).stdout == "a b 1"


def test_a_missing_function_is_named_with_its_use(tmp_path):
    compile_all(tmp_path, {"main.c": "void gone(void), spare(void);\nvoid f(void) { spare(); }\n"
                                     "int main(void) {\n gone(); }"})
    output = write(tmp_path / "p.m", "kept")
    errors = link(tmp_path, "out", "-o", "p.m", status=2).stderr
    assert "main.c:4: error: 'gone', used in 'main', is missing" in errors
    assert "ccache" in errors and "spare" not in errors
    assert output.read_text() == "kept"


def test_a_system_librarys_function_needs_its_library_only_to_build(tmp_path):
    compile_all(tmp_path, {"main.c": "#include <jansson.h>\n"
                                     "int main(void) { return json_array_size(0); }"})
    assert "so far defines 'json_array_size'" in link(tmp_path).stderr
    assert "name its library with -l" in run_msvl(tmp_path, status=2).stderr
    assert link(tmp_path, "out", "-ljansson", "-o", "p.m").stderr == ""
    run_msvl(tmp_path, "p.m")
    assert "-lc2m-absent" in link(tmp_path, "out", "-lc2m-absent", status=2).stderr


def test_a_rejected_function_is_an_error_only_if_it_is_reached(tmp_path):
    compile_all(tmp_path, {
        "a.c": 'void spin(void) {\n __builtin_apply_args(); }\nvoid wait(void) {\n spin(); }\n'
        "int fine(void) { return 0; }",
        "bad.c": "void wait(void);\nint main(void) { wait(); }",
        "good.c": "int fine(void); int main(void) { return fine(); }"})
    link(tmp_path, "out", "--main", "good.c")
    errors = link(tmp_path, "out", "--main", "bad.c", status=2).stderr
    assert re.search(r"a.c:2: error: the program needs 'spin', which was rejected.*"
                     r"a.c:4: note: used here, in 'wait'.*bad.c:2: note: used here, in 'main'",
                     errors, re.S)
    assert "delete out/a.m" in errors and errors.endswith("link out --main bad.c a.o\n")
    (tmp_path / "out/a.m").unlink()
    assert "extern wait(" in link(tmp_path, "out", "--main", "bad.c", "a.o").stdout


def test_a_rejected_unit_is_the_first_error(tmp_path):
    compile_all(tmp_path, {"a.c": "int f(void) { return 0; }"}, "-ftrapv")
    compile_all(tmp_path, {"bad.c": "int f(void); int main(void) { return f(); }",
                           "good.c": "int main(void) { return 0; }"})
    for inputs in (["out/a.m"], ["out", "--main", "bad.c"], ["out/a.m", "out/good.m"]):
        errors = link(tmp_path, *inputs, status=2).stderr
        assert re.match(r".* error: .*a.c, which .*is rejected", errors)
    assert "warning: leaving out a.c" in link(tmp_path, "out", "--main", "good.c").stderr


def test_a_wrapped_function_is_refused(tmp_path):
    compile_all(tmp_path, {"main.c": "int rand(void); int __wrap_rand(void) { return 4; }"
                                     "int main(void) { return rand(); }"})
    assert "'rand' has a wrapper" in link(tmp_path, status=2).stderr


def test_duplicates_are_named(tmp_path):
    compile_all(tmp_path, {"a.c": "int f(void) { return 1; }", "b.c": "int f(void) { return 2; }",
                           "main.c": "int f(void); int main(void) { return f(); }"})
    for inputs in (["out"], ["out/a.m", "out/b.m", "out/main.m"]):
        errors = link(tmp_path, *inputs, status=2).stderr
        assert all(word in errors for word in ("'f'", "duplicate", "a.c:1", "b.c:1", "main.c:1"))


def test_a_private_struct_cannot_go_to_a_library(tmp_path):
    write(tmp_path / "u.m", """//@ c2m unit 1 mc
//@ library function abs(struct s* /*@ value */,int RValue)
struct s /*@ private */ { long v };
s x and skip;
function main(int RValue) { RValue:=extern abs(&x) }
""")
    assert "cannot use the library's 'abs'" in link(tmp_path, "u.m", status=2).stderr


def test_both_dialects_run_alike_and_printing_is_stable(tmp_path):
    program = same_as_native(tmp_path, {
        "main.c": STDIO + "int g[2][3]; int main(void) { int i; for (i = 0; ; i++) {"
        'if (i > 1 && g[1][1]) break; g[1][i] = i; } printf("%d", i); }'})
    paper = link(tmp_path, "out", "--dialect", "paper").stdout
    assert "RVal)" in paper and "ext printf" in paper and "g[1][1]" in paper
    assert "frame" not in paper and "break$" not in paper
    assert c2m("run", "-O0", "-", stdin=paper).stdout == "2"
    assert link(tmp_path, "program.m").stdout == program


def test_the_papers_dialect_gets_its_frames_back(tmp_path):
    compile_all(tmp_path, {"main.c": "int g; int main(void) { int k = 4; g = k; }"},
                plugin=["dialect=paper"])
    link(tmp_path, "out", "-o", "paper.m")
    for source in "out", "paper.m":
        program = link(tmp_path, source, "--dialect", "mc").stdout
        assert re.findall(r"frame\((.*)\) and", program) == ["g", "k"]
