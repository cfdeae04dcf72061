"""Assembly and named sections mean in the MSVL program what they mean in their own C file."""
import pytest

from harness import compare_with_native, write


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
