"""With `embed`, a built program holds exactly the units that the real linker chose."""
import shutil
from pathlib import Path

import pytest
from harness import CC, c2m, gcc, plugin_flags, run, write

MAIN = """#include <stdio.h>
int answer(void);
int seen;
int main(void) { seen = answer(); printf("%d \\"?\\"\\n", seen); return 0; }
"""
PRINTED = '42 "?"\n'


@pytest.fixture(autouse=True)
def in_a_folder_with_sources(tmp_path, monkeypatch):
    write(tmp_path / "main.c", MAIN)
    write(tmp_path / "chosen.c", "int answer(void) { return 42; }\n")
    write(tmp_path / "passed-over.c", "int answer(void) { return 13; }\n")
    monkeypatch.chdir(tmp_path)


def embed(*flags):
    """Compiles, and deletes the output folder, so that only the embedded units are left."""
    gcc(*flags, out="msvl", plugin=["embed"])
    shutil.rmtree("msvl", ignore_errors=True)


def test_section_holds_the_text_of_the_unit():
    gcc("-c", "main.c", out="msvl", plugin=["embed"])
    run("objcopy", "--dump-section", ".c2m.units=section", "main.o")
    assert Path("section").read_bytes() == Path("msvl/main.m").read_bytes() + b"\0"


@pytest.mark.parametrize("flags", [
    "-O0", "-O2 -flto", "-O2 -flto -flto-partition=max", "-O2 -flto -ffat-lto-objects", "-s",
    "-fsanitize=undefined",
    "-static", "-O2 -ffunction-sections -fdata-sections -Wl,--gc-sections",
    "-fuse-ld=gold -ffunction-sections -Wl,--gc-sections",
])
def test_through_archives(flags):
    if "gold" in flags and not shutil.which("ld.gold"):
        pytest.skip("newer binutils have no gold")
    embed(*flags.split(), "-c", "main.c", "chosen.c", "passed-over.c")
    for name in "chosen", "passed-over":
        run(CC.replace("gcc", "gcc-ar"), "rcs", f"lib{name}.a", f"{name}.o")
    embed(*flags.split(), "main.o", "-L.", "-lchosen", "-lpassed-over", "-o", "program")
    assert run("./program").stdout == PRINTED
    assert Path("program").read_bytes().count(b"//@ c2m unit ") == 2
    assert c2m("run", "program").stdout == PRINTED


def test_every_command_takes_the_program():
    embed("main.c", "chosen.c", "-o", "program")
    c2m("link", "program", "-o", "program.m")
    assert c2m("run", "program.m").stdout == PRINTED
    c2m("build", "program", "-o", "translated")
    assert run("./translated").stdout == PRINTED
    c2m("verify", "program", "-e", "define p: seen=42; som(p)")
    c2m("verify", "program", "-e", "define p: seen=0; alw(p)", status=1)


def build_from_ccache(tmp_path, *arguments):
    """Builds twice, and keeps of the first build only ccache's store and main's unit."""
    command = ["ccache", CC, *plugin_flags("msvl", *arguments), "-c"]
    env = {"CCACHE_DIR": str(tmp_path / "ccache")}
    run(*command, "main.c", env=env)
    run(*command, "chosen.c", env=env)
    Path("chosen.o").unlink()
    Path("msvl/chosen.m").unlink()
    run(*command, "chosen.c", env=env)
    assert not Path("msvl/chosen.m").exists()
    run(CC, "main.o", "chosen.o", "-o", "program")


def test_after_a_ccache_hit(tmp_path):
    build_from_ccache(tmp_path, "embed")
    assert c2m("run", "program").stdout == PRINTED


def test_without_embed_a_missing_unit_mentions_ccache(tmp_path):
    build_from_ccache(tmp_path)
    text = c2m("link", "msvl", "-o", "program.m", status=2).stderr
    assert "answer" in text and "ccache" in text


def test_shared_library_beside_the_program():
    embed("-shared", "-fPIC", "chosen.c", "-o", "libchosen.so")
    embed("main.c", "-L.", "-lchosen", "-o", "program")
    c2m("link", "program", "libchosen.so", "-o", "program.m")
    Path("libchosen.so").unlink()
    assert c2m("run", "program.m").stdout == PRINTED


def test_other_libraries_are_linked_without_being_named(tmp_path):
    (tmp_path / "lib").mkdir()
    run(CC, "-shared", "-fPIC", "chosen.c", "-o", "lib/libchosen.so")
    embed("main.c", "-Llib", "-lchosen", "-Wl,-rpath,$ORIGIN/lib", "-o", "program")
    assert c2m("run", "program").stdout == PRINTED


def test_a_call_that_the_optimiser_drops_needs_no_unit():
    write(Path("main.c"), "void absent(void);\n"
          "int main(void) { int n = 5; if (n > 6) absent(); return n; }\n")
    embed("-O2", "main.c", "-o", "program")
    c2m("run", "program", status=5)
