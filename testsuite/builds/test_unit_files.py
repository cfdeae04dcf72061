"""The output folder: which file a unit takes, and what failures leave there."""
import os
import re
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from harness import CC, c2m, gcc, plugin_flags, run, write


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def define(path, name):
    return write(Path(path), f"int {name}(void) {{ return 1; }}\n")


def functions(folder="msvl"):
    """The function that each file in the folder defines."""
    return sorted(re.search(r"function (\w+)", unit.read_text(errors="replace"))[1]
                  for unit in Path(folder).iterdir())


def test_name_is_that_of_the_source():
    gcc("-c", define("src/foo.c", "f"), "-o", "other.o", out="deep/er")
    assert os.listdir("deep/er") == ["foo.m"]


def test_equal_base_names_keep_their_own_files():
    for version in "12":
        for folder in "ab" if version == "1" else "ba":
            gcc("-c", define(f"{folder}/u.c", folder + version), out="msvl")
        assert functions() == [f"a{version}", f"b{version}"]
        assert f"function a{version}" in Path("msvl/u.m").read_text()


def test_two_sources_of_one_command():
    gcc("-shared", define("a/u.c", "a"), define("b/u.c", "b"), "-o", "u.so", out="msvl")
    assert functions() == ["a", "b"]


def test_one_source_compiled_twice():
    define("u.c", "NAME")
    for name, output in ("pic", "it's a.o"), ("plain", "u.o"), ("thrown_away", "/dev/null"):
        gcc("-c", "u.c", f"-DNAME={name}", "-o", output, out="msvl")
    assert functions() == ["pic", "plain", "thrown_away"]


def test_recompile_under_another_spelling(tmp_path):
    gcc("-c", define("src/u.c", "old"), out="msvl")
    define("src/u.c", "new")
    gcc("-c", "./u.c", "-o", "../u.o", out=tmp_path / "msvl", cwd=tmp_path / "src")
    assert functions() == ["new"]


def test_recompile_after_the_tree_has_moved(tmp_path):
    define("before/u.c", "old")
    gcc("-c", "u.c", out="msvl", cwd=tmp_path / "before")
    os.rename("before", "after")
    define("after/u.c", "new")
    gcc("-c", "u.c", out="msvl", cwd=tmp_path / "after")
    assert functions("after/msvl") == ["new"]


def test_a_file_that_is_no_unit_is_kept():
    write(Path("msvl/u.m"), "function mine() { empty }\n")
    gcc("-c", define("u.c", "f"), out="msvl")
    assert functions() == ["f", "mine"]


@pytest.mark.parametrize("name", [
    "a b/c d", "größe/文件", 'q"uo\\te*/new\nline', "latin\udce9", "x" * 250])
def test_odd_paths(name):
    for status in 3, 4:
        source = write(Path(f"{name}.c"), f"int main(void) {{ return {status}; }}\n")
        gcc("-c", source, out="my ausgäbe")
    assert len(os.listdir("my ausgäbe")) == 1
    c2m("run", "my ausgäbe", status=4)


@pytest.mark.parametrize("encoding, word, flags", [
    ("utf-8", "größe", []),
    ("utf-8-sig", "größe", []),
    ("latin-1", "größe", []),
    ("latin-1", "größe", ["-finput-charset=latin1"]),
    ("gbk", "中文", []),
    ("gbk", "中文", ["-finput-charset=gbk", "-fexec-charset=gbk"]),
])
def test_encodings_and_crlf(encoding, word, flags):
    name = word if flags or encoding.startswith("utf") else "plain"
    text = f'#include <stdio.h>\r\n/* {word} */\r\nint {name} = 2;\r\nint main(void)\r\n' \
           f'{{\r\n    printf("{word} \\\r\n%d\\n", {name});\r\n}}\r\n'
    Path("main.c").write_bytes(text.encode(encoding))
    gcc("main.c", *flags, "-o", "native", out="msvl", plugin=["werror"])
    assert c2m("run", "msvl").stdout == run("./native").stdout != ""


def test_parallel_compiles_lose_nothing():
    names = [f"f{i:02}" for i in range(12)]
    sources = [define(f"{name}/u.c", name) for name in names] * 2
    with ThreadPoolExecutor(len(sources)) as pool:
        list(pool.map(lambda source: gcc("-S", source, "-o", "-", out="msvl"), sources))
    assert functions() == names


def test_killed_compile_leaves_nothing():
    gcc("-c", define("u.c", "old"), out="msvl")
    os.mkfifo("never.h")
    write(Path("u.c"), 'int early;\n#include "never.h"\n')
    command = [CC, *plugin_flags("msvl"), "-c", "u.c"]
    with subprocess.Popen(command, start_new_session=True) as compiler, open("never.h", "w"):
        os.killpg(compiler.pid, signal.SIGKILL)
    assert os.listdir("msvl") == []


def compile_with_little_room(on_overflow):
    """The kernel stops the write of the unit half-way, as it does on a full disk."""
    write(Path("u.c"), "".join(f"int f{i}(void) {{ return {i}; }}\n" for i in range(100)))
    return run("sh", "-c", f'ulimit -c 0; ulimit -f 1; trap {on_overflow} XFSZ; exec "$@"', "sh",
               CC, *plugin_flags("msvl"), "-S", "u.c", "-o", "-", status=None)


def test_compile_killed_while_writing_leaves_nothing():
    assert "File size limit exceeded" in compile_with_little_room("-").stderr
    assert os.listdir("msvl") == []


def test_full_disk_is_an_error():
    result = compile_with_little_room("''")
    assert result.returncode == 1 and "cannot write 'msvl/u.m': File too large" in result.stderr
    assert os.listdir("msvl") == []


@pytest.mark.parametrize("out, cause", [("u.c/msvl", "Not a directory"), ("/proc/self", "")])
def test_unwritable_folder_is_an_error(out, cause):
    text = gcc("-c", define("u.c", "f"), out=out, status=1).stderr
    assert f"error: c2m cannot write '{out}/u.m': {cause}" in text
    assert not Path("u.o").exists()


@pytest.mark.parametrize("text, flags, plugin", [
    ("int f(void) { return missing; }", [], []),
    ('#include "missing.h"', [], []),
    ("int f(void) { int unused; return 0; }", ["-Wall", "-Werror"], []),
    ('void g(void) __attribute__((error("late"))); void f(void) { g(); }', [], []),
    ('void f(void) { __builtin_apply_args(); }', [], ["werror"]),
    ("void f(void) { again: goto again; }", [], ["strict"]),
])
def test_failed_recompile_leaves_no_unit(text, flags, plugin):
    gcc("-c", define("u.c", "old"), out="msvl")
    gcc("-c", write(Path("u.c"), text + "\n"), *flags, out="msvl", plugin=plugin, status=1)
    assert os.listdir("msvl") == []


def test_rejected_recompile_is_not_linked():
    gcc("-c", define("u.c", "main"), out="msvl")
    gcc("-c", write(Path("u.c"), 'int main(void) { __builtin_apply_args(); }\n'), out="msvl")
    assert "u.c:1" in c2m("link", "msvl", "-o", "program.m", status=2).stderr


def test_output_depends_on_no_mapped_path(tmp_path):
    texts = []
    for top in tmp_path / "one", tmp_path / "another":
        source = write(top / "sample.c", (Path(__file__).parent / "sample.c").read_text())
        gcc("-c", source, "-o", top / "sample.o", f"-ffile-prefix-map={top}=/src", out=top, cwd=top)
        texts.append((top / "sample.m").read_text())
    assert texts[0] == texts[1] and '"/src/sample.c"' in texts[0]


def test_units_that_a_prefix_map_makes_alike(tmp_path):
    try:
        os.setxattr(tmp_path, "user.test", b"")
    except OSError:
        pytest.skip("the file system has no extended attributes")
    for version in "12":
        for name in "abc":
            folder = define(tmp_path / name / "u.c", name + version).parent
            gcc("-c", "u.c", f"-ffile-prefix-map={folder}=.", out=tmp_path / "msvl", cwd=folder)
    assert functions() == ["a2", "b2", "c2"]


def test_two_preprocessed_forms_of_one_source():
    define("u.c", "NAME")
    for name in "ab":
        run(CC, "-E", f"-DNAME={name}", "u.c", "-o", f"{name}.i")
        gcc("-c", f"{name}.i", out="msvl")
    assert functions() == ["a", "b"]
