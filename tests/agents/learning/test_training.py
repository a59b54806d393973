"""What all the neural trainers share, tried on the smallest of them."""

import json
import pickle
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest
import safetensors.torch
import torch
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from agents.core.training import Request
from agents.deepcubea.training import train
from agents.learning import run
from agents.learning.checkpoint import SHIPPED, Checkpoint
from agents.learning.optimizers import Muon
from gym_puzzles import PuzzleError

SMOKE = ("train", "deepcubea-g", "--puzzle", "tiles", "--set", "size=3", "--preset", "smoke")
FORMAT_1 = Path(__file__).with_name("checkpoint-format-1.safetensors")


def solve_with(cli, path, size=3):
    problem = ("random/tiles", "--set", f"size={size}", "--set", "scramble=8")
    return cli("solve", *problem, "--agent", "deepcubea-g", "--option", f"weights={path}")


def same_weights(one, other):
    one, other = Checkpoint.read(Path(one)).tensors, Checkpoint.read(Path(other)).tensors
    return all(torch.equal(one[name], other[name]) for name in one)


def test_a_run_repeats_by_seed_and_leaves_its_history_and_logs(cli):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        assert cli(*SMOKE, "--seed", seed, "-o", f"{name}.safetensors").status == 0
    assert same_weights("a.safetensors", "b.safetensors")
    assert not same_weights("a.safetensors", "c.safetensors")
    saved = Checkpoint.read(Path("c.safetensors"))
    assert (saved.puzzle, saved.seed, saved.samples, saved.settings["batch"]) == ("tiles 3x3", 2, 4096, 128)
    assert EventAccumulator("a.logs").Reload().Scalars("distance")[-1].step == 4096
    assert sorted(path.name for path in Path().glob("a.*")) == [
        "a.logs",
        "a.safetensors",
        "a.walks.safetensors",
    ]
    assert solve_with(cli, "a.safetensors").status == 0


def test_an_interrupted_run_ends_as_if_it_had_not_been(tmp_path):
    whole = Request("deepcubea-g", tmp_path / "whole", "smoke", puzzle="tiles", options={"pretraining": 1})
    broken = replace(whole, output=tmp_path / "broken")

    def interrupt(line):
        if "2,048 samples" in line:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        train(replace(broken, report=interrupt))
    for other in ({"seed": 1}, {"options": {}}, {"preset": "cpu"}):
        with pytest.raises(PuzzleError, match="unfinished run with other settings"):
            train(replace(broken, **other))
    lines = []
    train(replace(broken, report=lines.append))
    train(whole)
    assert "2,176 samples" in lines[0]
    assert same_weights(whole.output, broken.output)


def test_a_killed_run_resumes_and_a_time_limit_ends_it(cli):
    arguments = [*SMOKE, "--option", "samples=1000000000", "-o", "long"]
    code = (
        f"import {run.__name__} as run; run.SAVE_SECONDS = 0.1; from gym_puzzles_cli.main import main; main()"
    )
    with subprocess.Popen([sys.executable, "-c", code, *arguments]) as process:
        while process.poll() is None and not Path("long.resume").exists():
            time.sleep(0.05)
        process.kill()
    killed = Checkpoint.read(Path("long.resume"))
    assert cli(*arguments, "--time-limit", killed.seconds + 0.5).status == 0
    assert 0 < killed.samples < Checkpoint.read(Path("long")).samples < 10**9
    assert not Path("long.resume").exists()


def test_a_checkpoint_of_format_1_still_opens(cli):
    assert solve_with(cli, FORMAT_1).status == 0


def test_weights_for_another_size_puzzle_or_agent_are_refused(cli):
    assert "are for tiles 3x3, not for tiles 4x4" in solve_with(cli, FORMAT_1, size=4).err
    option = ("--option", f"weights={FORMAT_1}")
    assert "not for cube" in cli("solve", "random/cube", "--agent", "deepcubea-g", *option).err
    assert "not for sts" in cli("solve", "random/tiles", "--agent", "sts", *option).err
    assert (
        "gym-puzzles train" in cli("solve", "random/tiles", "--set", "size=6", "--agent", "deepcubea-g").err
    )


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("sprung"),)


def rewritten(change=lambda tensors: tensors, **metadata):
    with safetensors.safe_open(FORMAT_1, "pt") as file:
        return safetensors.torch.save(
            change(safetensors.torch.load_file(FORMAT_1)), file.metadata() | metadata
        )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"", "not a checkpoint"),
        (lambda: pickle.dumps(Trap()), "not a checkpoint"),
        (lambda: FORMAT_1.read_bytes()[:-10], "damaged"),
        (lambda: safetensors.torch.save({"x": torch.zeros(1)}), "not a checkpoint"),
        (lambda: rewritten(format_version="2"), "upgrade"),
        (lambda: rewritten(settings="[1]"), "damaged"),
        (
            lambda: rewritten(settings=json.dumps({"first_width": 10**6, "width": 10**6, "blocks": 1})),
            "do not fit",
        ),
        (lambda: rewritten(lambda tensors: {name: t * torch.nan for name, t in tensors.items()}), "finite"),
    ],
)
def test_a_bad_checkpoint_is_named_and_never_run(cli, content, cause):
    Path("mine.safetensors").write_bytes(content())
    status, _, error = solve_with(cli, "mine.safetensors")
    assert (status, "mine.safetensors" in error, cause in error) == (2, True, True)
    assert not Path("sprung").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((*SMOKE, "--device", "abacus"), "device"),
        ((*SMOKE, "--option", "wdith=3"), "wdith"),
        ((*SMOKE, "--option", "batch=many"), "batch"),
        ((*SMOKE, "--env", "INT-v0"), "--env"),
        ((*SMOKE, "--time-limit", "0"), "time limit"),
        (("train", "deepcubea-g", "--puzzle", "int"), "--puzzle"),
        (("train", "forward-backward", "--device", "cuda"), "--device"),
        (("train", "ppo", "--env", "os:Nothing-v0"), "registered"),
        (("train", "dqn", "--env", "INT-v0", "--preset", "smoke"), "discrete"),
        (("train", "sts", "--env", "Pendulum-v1"), "discrete"),
        (("train", "sts", "--env", "CartPole-v1", "--option", "network=pushes"), "is for Sokoban"),
        (("train", "bf-ksubs", "--puzzle", "cube", "--option", "model=pushes"), "is for sokoban"),
    ],
)
def test_bad_arguments_are_refused_before_training(cli, arguments, cause):
    status, _, error = cli(*arguments)
    assert (status, cause in error, list(Path().iterdir())) == (2, True, [])


def test_the_shipped_weights_are_small_and_come_from_the_cpu_preset():
    sizes = [path.stat().st_size for path in SHIPPED.iterdir()]
    assert max(sizes) <= 5e6 and sum(sizes) <= 40e6
    assert {Checkpoint.read(path).settings["preset"] for path in SHIPPED.iterdir()} == {"cpu"}


def test_muon_steps_as_torchs_own_does():
    torch.manual_seed(0)
    ours, theirs = torch.nn.Linear(48, 32, bias=False), torch.nn.Linear(48, 32, bias=False)
    theirs.load_state_dict(ours.state_dict())
    start, inputs = ours.weight.detach().clone(), torch.randn(200, 48)
    optimizers = Muon(ours, 0.1), torch.optim.Muon(theirs.parameters(), 0.01, adjust_lr_fn="match_rms_adamw")
    optimizers[0].param_groups[0]["lr"] = 0.01
    for layer, optimizer in zip((ours, theirs), optimizers, strict=True):
        for _ in range(3):
            layer.zero_grad()
            layer(inputs).square().mean().backward()
            optimizer.step()
    assert (ours.weight - theirs.weight).norm() < 0.1 * (theirs.weight - start).norm()


def test_a_missing_extra_is_one_line():
    code = "import sys; sys.modules['torch'] = None; from gym_puzzles_cli.main import main; main()"
    command = [sys.executable, "-c", code, "solve", "starter/sokoban:1", "--agent", "sts"]
    refused = subprocess.run(command, capture_output=True, text=True)
    assert (refused.returncode, refused.stderr.count("\n"), "[learn]" in refused.stderr) == (2, 1, True)
    assert subprocess.run([*command, "--option", "weights=zero"], capture_output=True).returncode == 0
