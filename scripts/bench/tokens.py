"""Counts the tokens of a C file and of its MSVL."""
import re
from dataclasses import dataclass
from pathlib import Path

from harness import CC, mc_lint_tool, run

from .projects import Compile

C_TOKEN = re.compile(r"""L?"(?:\\.|[^"\\])*" | L?'(?:\\.|[^'\\])*' | \.?\d(?:[eEpP][-+]|[\w.])*
    | \w+ | <<= | >>= | \.\.\. | -> | \+\+ | -- | << | >> | && | \|\|
    | [-+*/%&|^<>=!]= | \S""", re.X)


@dataclass
class Count:
    whole: int = 0
    functions: int = 0


def c_tokens(each: Compile) -> Count:
    """After preprocessing. Of a header, only the project's own definitions count."""
    text = run(CC, *each.flags, "-E", "-ftrack-macro-expansion=0", each.source).stdout
    pieces = re.split(r'^# \d+ "(.*)"(.*)$', text, flags=re.M)
    count, depth, is_function = Count(), 0, False
    item: list[str] = []
    for file, marks, piece in zip(pieces[1::3], pieces[2::3], pieces[3::3]):
        for token in [] if "3" in marks else C_TOKEN.findall(piece):
            if token == "{" and depth == 0:
                is_function = not item or item[-1] == ")"  # K&R: the head ended at a `;`
            item.append(token)
            depth += (token == "{") - (token == "}")
            if depth == 0 and (token == ";" or (token == "}" and is_function)):
                if file == str(each.source) or is_function or "=" in item:
                    count.whole += len(item)
                if is_function:
                    count.functions += len(item) - item.index("{")
                item, is_function = [], False
    return count


def msvl_tokens(unit: Path) -> Count:
    """All but comments, so the structs and prototypes that come from headers count here."""
    kinds = [kind for kind, _, _ in mc_lint_tool()["scan"](unit.read_text("latin-1"))[:-2]]
    count, depth = Count(whole=len(kinds)), 0
    for before, kind in zip(kinds, kinds[1:]):
        if depth > 0 or (before, kind) == (")", "{"):
            count.functions += 1
            depth += (kind == "{") - (kind == "}")
    return count
