import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from PIL import Image

import gym_puzzles
from agents.catalog import SOLVERS
from gym_puzzles.family import FAMILIES

SMALL = "#####\n#@$.#\n#####\n"
LOST = "#####\n#@.$#\n#####\n"
EASY = {"cube": ["--set", "scramble=3"], "tiles": ["--set", "size=3"]}


def test_list_names_environments_sources_and_solvers(cli):
    status, out, _ = cli("list")
    assert status == 0
    assert {"gym_puzzles/Boxoban-v0", "pushworld/level0/base/test", "random/cube", *SOLVERS} <= set(
        out.split()
    )


@pytest.mark.parametrize("jobs", [1, 2])
def test_json_has_one_object_for_each_problem_in_order(cli, jobs):
    Path("lost.sok").write_text(LOST)
    status, out, _ = cli(
        "solve", "starter/sokoban:20,1", "lost.sok", "--agent=optimal", "--json", "--jobs", jobs
    )
    hard, easy, lost = map(json.loads, out.splitlines())
    assert status == 1
    assert list(easy) == ["problem", "agent", "status", "plan", "length", "nodes", "seconds"]
    assert hard["problem"] == "starter/sokoban:20"
    assert list(easy.values())[:5] == ["starter/sokoban:1", "optimal", "solved", "rRRR", 4]
    assert list(lost.values())[:5] == ["lost.sok:1", "optimal", "unsolvable", None, None]


@pytest.mark.parametrize("family", FAMILIES)
def test_generate_solve_verify_and_show_work_together(cli, family):
    settings = EASY.get(family, [])
    assert cli("generate", family, "-n", 2, "--seed", 3, "-o", "made", *settings).status == 0
    assert (
        cli("show", "made:2").out.split("\n")[1:]
        == (cli("show", f"random/{family}:2", "--seed", 3, *settings).out.split("\n")[1:])
    )
    status, out, _ = cli("solve", "made:2", "--json", "--gif", "plan.gif")
    result = json.loads(out)
    Path("plan.txt").write_text(result["plan"], encoding="utf-16")
    assert status == cli("verify", "made:2", "plan.txt").status == 0
    assert f"valid, length {result['length']}" in cli("verify", result["problem"], result["plan"]).out
    assert cli("verify", "made:1", "").status == 1
    assert cli("show", "made", "-o", "sheet.png").status == 0
    assert [Image.open(name).format for name in ("plan.gif", "sheet.png")] == ["GIF", "PNG"]


def test_generate_does_not_overwrite_other_levels(cli):
    Path("mine.sok").write_text(SMALL)
    assert cli("generate", "sokoban", "-o", "mine.sok").status == 2
    assert Path("mine.sok").read_text() == SMALL


def test_a_broken_level_is_reported_and_the_rest_are_solved(cli):
    Path("set.sok").write_text(f"{SMALL}\n{SMALL.replace('$', '?')}\n{SMALL}")
    status, out, err = cli("solve", "set.sok", "--json")
    assert status == 2
    assert [json.loads(line)["problem"] for line in out.splitlines()] == ["set.sok:1", "set.sok:3"]
    assert "error: set.sok:2, line 6: '?' in column 3" in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "missing.sok"], "missing.sok: no such file"),
        (["solve", "starter/sokoban", "--agent", "rgd"], "rgd solves pushworld"),
        (["solve", "random/tiles", "--threads", "2"], "threads"),
        (["solve", "starter/sokoban", "--time-limit", "-1"], "time limit"),
        (["solve", "starter/sokoban", "--set", "boxes=1"], "takes no settings such as boxes"),
        (["solve", "random/sokoban", "--set", "boxes=many"], "boxes must be"),
        (["solve", "starter/sokoban", "--gif", "a.gif"], "takes one puzzle"),
        (["verify", "starter/sokoban:1", "plan.txt"], "neither a file nor a plan"),
        (["generate", "chess"], "'chess'"),
        (["generate", "pushworld", "-n", "2"], "holds one puzzle"),
        (["data", "everything"], "must be one of"),
    ],
)
def test_bad_input_is_one_line_and_status_2(cli, arguments, cause):
    status, out, err = cli(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_a_title_stays_text(cli):
    Path("a.sok").write_text(f"{SMALL}Title: [bold]x[/] \x1b[2J")
    assert cli("show", "a.sok").out.startswith("; a.sok:1 ([bold]x[/]  [2J)\n")


def test_data_lists_and_fetches(cli, data, monkeypatch, tmp_path):
    monkeypatch.setenv("GYM_PUZZLES_CACHE", str(tmp_path / "cache"))
    assert "yes" not in cli("data").out.split()
    assert ["xsokoban", "yes"] in [line.split()[:2] for line in cli("data", "xsokoban").out.splitlines()]
    monkeypatch.setenv("GYM_PUZZLES_MIRROR", str(tmp_path / "nowhere"))
    assert len(gym_puzzles.load("xsokoban")) == 90


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_ends_an_endless_search_and_keeps_what_was_solved(jobs):
    command = [sys.executable, "-m", "gym_puzzles_cli", "solve", "starter/sokoban:1", "random/sokoban"]
    command += ["--set", "size=24", "--set", "boxes=30", "--agent", "optimal", "--json", "--jobs", jobs]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}

    def as_at_a_terminal():  # a background job inherits an ignored Ctrl-C
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, **pipes, start_new_session=True, preexec_fn=as_at_a_terminal) as process:
        try:
            assert json.loads(process.stdout.readline())["status"] == "solved"
            time.sleep(0.5)
            os.killpg(process.pid, signal.SIGINT)
            _, err = process.communicate(timeout=30)
        finally:
            process.kill()
    assert process.returncode == 130
    assert "Traceback" not in err


def test_verify_takes_a_goal(cli):
    pytest.importorskip("clingo")
    Path("a.cube").write_text("U")
    checkers = "U' R2 L2 U2 D2 F2 B2"
    assert cli("verify", "a.cube", checkers).status == 1
    assert cli("verify", "a.cube", checkers, "--goal", "checkers").status == 0
    assert cli("verify", "a.cube", "U'", "--goal", "checkers").status == 1
    assert "is for cube puzzles" in cli("verify", "starter/sokoban:1", "r", "--goal", "checkers").err
