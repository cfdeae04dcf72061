"""The examples, and their counterexamples in each form."""
import html
import json
import os
import re
import shutil

import pytest

from harness import TESTSUITE, c2m, run, write
from verifying import line_of, translated, verify

EXAMPLES = TESTSUITE / "examples"


def example(name, work, *flags):
    source = (EXAMPLES / f"{name}.c").read_text()
    translated(work, *flags, **{name: source})
    return source


def check(name, work, *flags, status=1):
    return c2m("verify", "msvl", "-p", EXAMPLES / f"{name}.pptl", *flags, status=status, cwd=work)


@pytest.mark.parametrize("name, bug, function", [
    ("lock", "return -1;", "withdraw"),
    ("leak", "return -1;", "apply"),
    ("controller", "heat(6);", "control"),
])
def test_an_example_fails_at_its_bug(tmp_path, name, bug, function):
    line = line_of(example(name, tmp_path), bug)
    report = check(name, tmp_path).stderr.splitlines()
    assert re.match(rf"{name}\.c:{line}: error: the property is violated .*'{function}'", report[0])
    assert report[1].endswith(bug)
    assert "note: called from 'main'" in report[2]


@pytest.mark.parametrize("name", ["lock", "leak", "controller"])
def test_a_fixed_example_passes(tmp_path, name):
    example(name, tmp_path, "-DFIXED")
    assert check(name, tmp_path, status=0).stderr.startswith("c2m: the property holds on this run")


@pytest.fixture(scope="module")
def leak(tmp_path_factory):
    work = tmp_path_factory.mktemp("leak")
    source = example("leak", work)
    text = check("leak", work, "--json=r.json", "--sarif", "r.sarif", "--html", "r.html").stderr
    return work, source, text


def test_text_tells_where_the_obligation_arose(leak):
    _, source, text = leak
    assert re.search(rf"leak\.c:{line_of(source, 'strdup')}: note: .* the obligation arose", text)


def test_json(leak):
    work, source, _ = leak
    report = json.loads((work / "r.json").read_text())
    assert (report["format"], report["verdict"]) == (1, "violated")
    assert report["step"]["stack"] == [
        {"file": "leak.c", "line": line_of(source, "return -1"), "function": "apply"},
        {"file": "leak.c", "line": line_of(source, "ignored +="), "function": "main"}]
    assert [change["name"] for change in report["changes"][-4:]] == [
        "calls(free)", "returns(apply)", "calls(strdup)", "returns(apply)"]


def test_sarif(leak):
    work, source, _ = leak
    (analysis,) = json.loads((work / "r.sarif").read_text())["runs"]
    (result,) = analysis["results"]
    assert analysis["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == result["ruleId"]
    assert result["level"] == "error"
    assert result["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "leak.c"},
        "region": {"startLine": line_of(source, "return -1")}}
    origin = result["relatedLocations"][0]["physicalLocation"]
    assert origin["region"]["startLine"] == line_of(source, "strdup")


def rendered(page, script=""):
    """The page's body in Chromium, after its own script and then this one."""
    chromium = shutil.which("chromium")
    assert chromium, "this test needs Chromium"
    copy = write(page.with_suffix(".test.html"),
                 page.read_text().replace("</body>", f"<script>{script}</script></body>"))
    dom = run(chromium, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
              "--disable-background-networking", "--disable-component-update", "--disable-sync",
              f"--user-data-dir={page.parent / 'chromium'}",
              *(["--no-sandbox"] if os.geteuid() == 0 else []), "--dump-dom", copy.as_uri()).stdout
    return dom[dom.index("<body"):dom.index('<script type="application/json"')]


def marked_line(dom, mark):
    row = re.search(rf'<tr class="{mark}"><th[^>]*>(\d+)</th><td[^>]*>(.*?)<', dom)
    return int(row[1]), html.unescape(row[2]).strip()


def test_the_page_follows_its_timeline_in_the_source(leak):
    work, source, _ = leak
    dom = rendered(work / "r.html", "document.dispatchEvent(new KeyboardEvent('keydown', "
                                    "{key: 'ArrowLeft'}))")
    assert marked_line(dom, "deciding") == (line_of(source, "return -1"), "return -1;")
    assert marked_line(dom, "picked")[0] == line_of(source, "strdup")
    assert dom.count("▲") == 8
    assert not re.search(r"https?:|\bsrc=|\bhref=", (work / "r.html").read_text())


def test_the_users_text_stays_text(tmp_path):
    markup = "</script><img src=x onerror=alert(1)><!-- \udce9 \x1b[2J"
    name = "a <b> & 'c' %41"
    program = translated(tmp_path, **{name: f"int x;\nint main(void) {{ x = 1; /* {markup} */ }}"})
    text = c2m("verify", program, "-e", "alw(x<1) /* </script> */", "--html", "r.html", "--sarif",
               "r.sarif", status=1, cwd=tmp_path).stderr
    assert "\x1b" not in text
    dom = rendered(tmp_path / "r.html")
    assert "<img" not in dom and "<b>" not in dom
    assert "</script><img src=x onerror=alert(1)><!-- \ufffd" in marked_line(dom, "deciding")[1]
    assert '"a%20%3Cb%3E%20%26%20%27c%27%20%2541.c"' in (tmp_path / "r.sarif").read_text()


def test_where_the_property_comes_from(tmp_path):
    body = "int x<==0 and skip; x:=1"
    program = write(tmp_path / "own.m", "</ define one: x=1;\n alw(!one) />\n" + body)
    c2m("verify", program, status=1)
    c2m("verify", program, "-e", "som(x=1)")
    c2m("verify", program, "-p", write(tmp_path / "p", "\ufeff</ som(x=1) // soon\r\n/>\r\n"))
    faulty = write(tmp_path / "faulty.m", "// first\n</ alw(\n  y=1) />\n" + body)
    assert "faulty.m:3:3: error: no variable 'y'" in c2m("verify", faulty, status=2).stderr
    assert "no property" in c2m("verify", write(tmp_path / "bare.m", body), status=2).stderr
    assert "cannot read" in c2m("verify", program, "-p", tmp_path / "missing", status=2).stderr
    assert "cannot write" in c2m("verify", program, "--html", tmp_path / "no/r", status=2).stderr


EXITS = """
int locked, n;

void early(int x)
{
    locked = 1;
    if (n > 9)
        return;
    if (x)
        return; /* early */
    locked = 0;
}

int nested(void)
{
    locked = 1;
    for (int i = 0; i < 3; i++) {
        while (n < 5) {
            if (i)
                return 0; /* nested */
            if (++n == 2)
                break;
        }
        if (n > 7)
            break;
    }
    return locked = 0;
}

void deep(int depth)
{
    if (depth)
        deep(depth - 1);
    n = 100;
}

int main(void) { early(1); nested(); deep(50); return 0; }
"""


def test_a_return_is_placed_where_it_leaves(tmp_path):
    program = translated(tmp_path, exits=EXITS)
    for function in ("early", "nested"):
        report = verify(program, f"alw(returns({function}) -> !locked)")
        assert report["step"]["line"] == line_of(EXITS, f"/* {function} */")
    text = c2m("verify", program, "-e", "alw(n < 100)", status=1).stderr
    assert "called from 'deep', 32 times" in text and "and from 19 more calls" in text


def test_json_is_a_line_of_its_own(tmp_path):
    program = translated(tmp_path, a='#include <stdio.h>\nint main(void) { fputs("...", stderr); }')
    assert verify(program, "true", "-O0")["verdict"] == "holds"


def test_every_sarif_location_has_a_line(tmp_path):
    program = translated(tmp_path, a="int x, y;\nint main(void) { x = 9; }")
    c2m("verify", program, "-O0", "-e", "property a: alw(x == 7 -> y == 1); property b: som(y)",
        "--sarif", "s", cwd=tmp_path, status=1)
    results = json.loads((tmp_path / "s").read_text())["runs"][0]["results"]
    locations = [each for result in results
                 for each in result["locations"] + result.get("relatedLocations", [])]
    assert len(locations) == 3
    assert all(each["physicalLocation"] == {"artifactLocation": {"uri": "a.c"},
                                            "region": {"startLine": 2}} for each in locations)
