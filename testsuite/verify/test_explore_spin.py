"""SPIN judges the verdicts of `c2m explore`. C2M_MACHINES=1000 gives a long run."""
import json
import os
import re
from random import Random

import pytest

from harness import CC, c2m, run, write
from machines import STORAGES, in_c, in_promela, random_formula, random_machine
from verifying import translated

MACHINES = int(os.environ.get("C2M_MACHINES", 6))
BATCH, FORMULAS = min(25, MACHINES // 2), 6


def verdicts(*command):
    done = c2m(*command, status=None)
    assert done.returncode in (0, 1, 3), done.stderr
    return json.loads(done.stderr.splitlines()[-1])["properties"]


def spin_says(work, machine, formula):
    output = run("./pan", "-a", "-n", "-w12", "-m20000", "-N", f"p{formula}", cwd=work,
                 env={"MACHINE": str(machine)}).stdout
    assert "too small" not in output
    return "holds" if re.search(r"errors: (\d+)", output)[1] == "0" else "violated"


@pytest.mark.parametrize("seed", range(MACHINES // BATCH))
def test_verdicts_are_spins_and_counterexamples_replay(tmp_path, seed):
    random, is_sampled = Random(seed), seed % 2 == 1
    machines = [random_machine(random, STORAGES[i % 3]) for i in range(BATCH)]
    formulas = [random_formula(random, is_sampled) for _ in range(FORMULAS)]
    write(tmp_path / "model.pml", in_promela(machines, formulas, is_sampled))
    run("spin", "-a", "model.pml", cwd=tmp_path)
    run(CC, "-w", "-DNOREDUCE", "-o", "pan", "pan.c", cwd=tmp_path)
    common = [translated(tmp_path, machines=in_c(machines)), "--json", "-p",
              write(tmp_path / "all.pptl", "".join(f"property p{i}: {each.pptl};\n"
                                                   for i, each in enumerate(formulas)))]
    saved, seen = tmp_path / "saved.json", set()
    for number in range(BATCH):
        found = verdicts("explore", *common, "--choose", "pick=0..3", "--save", saved,
                         "-j", str(1 + (number % 4 == 2)), "--", str(number))
        for index, verdict in enumerate(found):
            where = f"machine {number}: {verdict['property']}"
            assert verdict["verdict"] == spin_says(tmp_path, number, index), where
            assert verdict["search"]["afresh"] is None, where
            seen.add(verdict["verdict"])
            if verdict["verdict"] == "violated":
                script = {**json.loads(saved.read_text()), "choices": verdict["choices"],
                          "loop_from": verdict["loop_from"]}
                again = verdicts("verify", *common, "--replay", write(saved, json.dumps(script)))
                assert again[index]["verdict"] == "violated", where
    assert seen == {"holds", "violated"}
