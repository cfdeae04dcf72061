"""Library functions without prototypes: the standard ones, and those of --header."""
import re

from harness import CC, ROOT, c2m, run, translate, write

STANDARD_HEADERS = "stdio stdlib string strings ctype math time locale signal unistd".split()
NOT_IN_GLIBC_HEADERS = r"_(?![eE]xit).*|[iul]+toa|str(lwr|upr|rev|n?icmp)|Sleep|gets"
RETURN_STRUCTS = {"div", "ldiv", "lldiv"}  # which a unit writes with a `result` parameter


def output_of(tmp_path, text, *options):
    return c2m("run", write(tmp_path / "t.m", text), *options, cwd=tmp_path).stdout


def prototypes(unit):
    """The `library` lines of a unit by name, without spaces and parameter names."""
    lines = re.findall(r"^//@ library function (\w+)(.*)$", unit, re.M)
    return {name: re.sub(r"\s|f\$", "", rest) for name, rest in lines}


def test_standard_prototypes_are_those_of_the_c_library(tmp_path):
    show = write(tmp_path / "show.c", """#include "read/standard.c"
        int main(void) { return __builtin_puts(standard_unit) < 0; }""")
    run(CC, f"-I{ROOT}/passes", f"-I{ROOT}/runtime", show, "-o", tmp_path / "show")
    ours = prototypes(run(tmp_path / "show").stdout)
    ours = {name: ours[name] for name in ours.keys() - RETURN_STRUCTS
            if not re.fullmatch(NOT_IN_GLIBC_HEADERS, name)}
    assert len(ours) > 300
    probe = write(tmp_path / "all.c", "".join(f"#include <{h}.h>\n" for h in STANDARD_HEADERS)
                  + "void *all[] = {" + ",".join(ours) + "};")
    assert ours == prototypes(translate(probe, tmp_path).read_text())


def test_results_have_their_true_types(tmp_path):
    assert output_of(tmp_path, r"""
        long t<==86400*365 and skip;
        struct tm *when<==gmtime(&t) and skip;
        printf("%.1f %.1f %ld %s %d %d %ld %lld\n",sqrt(16),powf(2,3),strtol("8589934592",NULL,10),
               strchr("abc",'b'),when->tm_year,div(7,2).rem,ldiv(7,2).quot,lldiv(8,3).rem) and skip
        """) == "4.0 8.0 8589934592 bc 71 1 3 2\n"


def test_rare_functions_need_no_header(tmp_path):
    assert output_of(tmp_path, 'output(j0(0)," ",towupper(97)," ",index("abc",99)) and skip'
                     ) == "1.000000 65 c"


def test_own_function_wins(tmp_path):
    assert output_of(tmp_path, """
        function abs(int n,int RValue) { RValue:=7 };
        function prev(int n,int RValue) { RValue:=n-1 };
        output(abs(-1),prev(3)) and skip""") == "72"


def make_library(tmp_path):
    write(tmp_path / "shape.h", """
        typedef struct shape shape;
        typedef struct { double w, h; } size;
        extern int shape_count;
        shape *shape_new(float side);
        size shape_size(const shape *) __asm__("shape_size_v2");
        double size_area64(size);
        #define size_area size_area64
        static inline int shape_inline(void) { return 1; }""")
    source = write(tmp_path / "shape.c", """
        #include "shape.h"
        struct shape { float side; } one;
        int shape_count;
        shape *shape_new(float side) { one.side = side; shape_count++; return &one; }
        size shape_size(const shape *s) { return (size){s->side, 2 * s->side}; }
        double size_area(size s) { return s.w * s.h; }""")
    run(CC, "-shared", "-fPIC", source, "-o", tmp_path / "libshape.so")
    return "--header", "shape.h", "-L", tmp_path, "-lshape"


def test_header_gives_types_structs_and_link_names(tmp_path):
    assert output_of(tmp_path, """
        void *s<==shape_new(3) and skip;
        printf("%g %g %d",shape_size(s).h,size_area(shape_size(s)),shape_count) and skip
        """, *make_library(tmp_path)) == "6 18 1"


def test_header_errors(tmp_path):
    options = make_library(tmp_path)[:2]
    source = write(tmp_path / "t.m", "shape_new();\nshape_old(1);\nshape_inline()")
    stderr = c2m("check", source, *options, cwd=tmp_path, status=2).stderr
    assert "t.m:1:1: error: 'shape_new' takes 1 argument" in stderr
    assert "t.m:2:1: error: function 'shape_old' is not declared" in stderr
    assert "t.m:3:1: error: the header defines 'shape_inline'" in stderr
    stderr = c2m("check", source, "--header", "absent.h", status=2).stderr
    assert "absent.h" in stderr and "not declared" not in stderr
