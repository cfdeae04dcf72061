"""Reads the options that a GCC test asks for on x86 Linux, from its DejaGnu directives."""
import re
from fnmatch import fnmatch
from pathlib import Path

TRIPLE = "x86_64-pc-linux-gnu"
FEATURES = {"fpic", "pie", "signal"}
BY_MACHINE = {"": {"lp64"}, "-m32": {"ilp32", "ia32"}}
DIRECTIVE = re.compile(r'\{\s*dg-(additional-)?options\s+(?:"([^"]*)"|\{([^}]*)\})(.*)\}')


def selects(tokens: list[str], features: set[str]) -> bool:
    """Evaluates a selector, up to its closing brace. Names side by side are alternatives."""
    value, operator, negated = False, "||", False
    while tokens and (token := tokens.pop(0)) != "}":
        if token == "!":
            negated = True
        elif token in ("&&", "||"):
            operator = token
        else:
            term = (selects(tokens, features) if token == "{"
                    else token in features or fnmatch(TRIPLE, token))
            value = (value and term != negated) if operator == "&&" else (value or term != negated)
            operator, negated = "||", False
    return value


def options(test: Path, machine: str = "") -> list[str]:
    chosen: list[str] = []
    added: list[str] = []
    for additional, quoted, braced, selector in DIRECTIVE.findall(test.read_text("latin-1")):
        tokens = re.findall(r'[{}!]|[^\s{}!"]+', selector)
        if not tokens or selects(tokens, FEATURES | BY_MACHINE[machine]):
            words = (quoted or braced).replace('"', "").split()
            if additional:
                added += words
            else:
                chosen = words
    return chosen + added
