from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import torch

import agents
from agents.ksubs.learned.detours import detour_examples
from agents.ksubs.learned.experts import examples
from agents.ksubs.learned.presets import preset
from agents.ksubs.learned.sokoban import edits_between
from agents.ksubs.learned.term_graphs import PARENT, SAME_TERM, SAME_VALUE, graphs_of
from agents.ksubs.learned.tokenizers import TOKENIZERS
from agents.ksubs.learned.transformer import Transformer
from agents.ksubs.learned.unrolling import ValueAndPolicy
from agents.learning.checkpoint import Checkpoint
from gym_puzzles.cube.puzzle import Cube
from gym_puzzles.cube.rules import SOLVED
from gym_puzzles.inequalities.strings import parse_state
from gym_puzzles.inequalities.terms import nodes
from gym_puzzles.sources import open_source


def test_the_edits_are_those_of_algorithm_8():
    boards, subgoals = np.random.default_rng(0).integers(7, size=(2, 5, 6))
    expected = []
    for row, (board, subgoal) in enumerate(zip(boards, subgoals, strict=True)):
        modified = board.tolist()
        for cell in range(6):
            for code in range(7):
                if subgoal[cell] == code and modified[cell] != code:
                    expected.append((row, modified.copy(), 7 * cell + code))
                    modified[cell] = code
        expected.append((row, modified, 6 * 7))
    assert (
        list(zip(*(column.tolist() for column in edits_between(boards, subgoals)), strict=True)) == expected
    )


def test_a_graph_has_a_node_for_each_position_and_marks_what_is_equal():
    states = [example.state for example in examples("int", preset("cpu", "int"), {}, 5, seed=0)]
    graphs = graphs_of(states)
    terms = [
        (n, term) for n, state in enumerate(states) for s in state.statements for term in nodes(s).values()
    ]
    inner = np.flatnonzero(graphs.links[:, PARENT] >= 0)
    assert len(terms) == len(graphs.marks)
    assert len({(terms[node], graphs.groups[node, SAME_TERM]) for node in inner}) == len(
        {terms[n] for n in inner}
    )
    assert len({terms[node] for node in inner}) == len(set(graphs.groups[inner, SAME_TERM]))
    left, right = graphs_of([parse_state("(a+b)=(b+a)")]).groups[[1, 4]]
    assert left[SAME_VALUE] == right[SAME_VALUE] and left[SAME_TERM] != right[SAME_TERM]


@pytest.mark.parametrize("family", TOKENIZERS)
def test_tokens_read_back(family):
    tokenizer = TOKENIZERS[family]
    for state, action, _, ahead in examples(family, preset("cpu", family), {}, 60, seed=1):
        texts = tokenizer.state(state), tokenizer.subgoal(ahead[-1]), tokenizer.pair(state, ahead[0])
        assert {token for text in texts for token in text} <= set(tokenizer.vocabulary)
        assert tokenizer.read_action(state, tokenizer.action(state, action)) == action
        assert tokenizer.subgoal(tokenizer.read_subgoal(state, texts[1])) == texts[1]


def test_a_small_transformer_learns_and_its_beams_are_ranked():
    """The task has two right answers, one three times as common as the other."""
    torch.manual_seed(0)
    random, settings = np.random.default_rng(0), replace(preset("smoke", "cube"), width=32, heads=4)
    network = Transformer("abcd", settings)
    optimizer = torch.optim.Adam(network.parameters())
    for step in range(400):
        optimizer.param_groups[0]["lr"] = 0.01 * (1 - step / 400)
        sources = [random.choice([*"abcd"], 3).tolist() for _ in range(32)]
        network.zero_grad()
        network.loss(
            sources, [text[::-1] if random.random() < 0.75 else ["a"] for text in sources]
        ).backward()
        optimizer.step()
    with torch.no_grad():
        first, second = network.eval().beam_search([[*"bcd"], [*"dab"]], beams=3, longest=5)
    assert [text for text, _ in first[:2] + second[:2]] == [[*"dcb"], ["a"], [*"bad"], ["a"]]
    assert first[0][1] == pytest.approx(0.75, abs=0.12)


def test_the_papers_transformer_has_its_45_million_parameters():
    with torch.device("meta"):
        network = Transformer(TOKENIZERS["int"].vocabulary, preset("paper", "int"))
    assert sum(weight.numel() for weight in network.parameters()) == pytest.approx(45e6, rel=0.03)


@pytest.mark.parametrize(
    ("family", "model"),
    [
        ("sokoban", "edits"),
        ("sokoban", "pushes"),
        ("cube", "edits"),
        ("int", "edits"),
        ("int", "transformer"),
    ],
)
def test_training_writes_weights_that_the_solvers_load(cli, family, model):
    train = ("train", "bf-ksubs", "--puzzle", family, "--preset", "smoke", "--option", f"model={model}")
    assert cli(*train, "--option", "samples=64", "-o", "w").status == 0
    assert Checkpoint.read(Path("w")).settings["model"] == model
    (puzzle,) = open_source(f"random/{family}", 0, {"length": 2} if family == "int" else {})
    for name in ("bf-ksubs", "bestfs"):
        assert agents.make(name, weights="w").solve(puzzle, node_limit=4).details["network_calls"]
    other = "random/int" if family == "cube" else "random/cube"
    assert f"are for {family}" in cli("solve", other, "--agent", "bestfs", "--option", "weights=w").err


@pytest.mark.slow
def test_a_small_transformer_learns_to_undo_a_turn_of_the_cube(cli):
    settings = {"model": "transformer", "longest": 1, "samples": 2400, "batch": 12, "width": 32, "heads": 2}
    options = [part for item in settings.items() for part in ("--option", "{}={}".format(*item))]
    assert cli("train", "bf-ksubs", "--puzzle", "cube", "--preset", "smoke", *options, "-o", "w").status == 0
    solver = agents.make("bf-ksubs", weights="w", beams=2, branching=1, path_steps=1)
    cubes = open_source("random/cube:1-6", 0, {"scramble": 1})
    assert sum(solver.solve(cube, node_limit=2).solved for cube in cubes) >= 4


def test_a_detour_is_labelled_by_how_the_policy_fares_from_it():
    """The expert undoes two turns. One policy goes astray and comes back, and the other never does."""
    solved = Cube(SOLVED)
    puzzle, plan = solved.at(solved.replay([0, 2])[-1]), [3, 1]
    known = {state: 2 - at for at, state in enumerate(puzzle.replay(plan))}

    def turning(*actions):
        return lambda states: [ValueAndPolicy(0.0, [(action, 0.5) for action in actions]) for _ in states]

    random = np.random.default_rng(0)
    astray = detour_examples([(puzzle, plan)] * 8, turning(4, 6), random)
    assert astray and not any(example.state in known for example in astray)
    assert {(example.action, example.distance) for example in astray} == {(None, 9), (None, 10)}
    # Three turns of U do the work of the expert's last U'.
    around = [e for e in detour_examples([(puzzle, plan)] * 8, turning(0), random) if e.action is not None]
    assert {example.distance for example in around} == {1, 2}
    assert all(puzzle.at(e.state).replay([0] * e.distance)[-1] == SOLVED for e in around)
