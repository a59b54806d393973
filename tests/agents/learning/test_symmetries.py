import numpy as np
import pytest
import torch

from agents.learning.domains.cube import CubeDomain
from agents.learning.domains.tiles import TilesDomain
from agents.learning.symmetric_networks import SymmetricNetwork
from gym_puzzles.cube.geometry import CENTRES, SYMMETRIES
from gym_puzzles.cube.pieces import Completions
from gym_puzzles.cube.puzzle import Cube
from gym_puzzles.cube.rules import ANY
from gym_puzzles.sources import open_source
from gym_puzzles.tiles.puzzle import Tiles


def cube_images(cube):
    for facelets in SYMMETRIES:
        colours = np.append(np.argsort(facelets[CENTRES] // 9), ANY)
        yield Cube(*(tuple(colours[np.array(side)[facelets]].tolist()) for side in (cube.start, cube.goal)))


def board_images(board):
    for turns in range(4) if board.height == board.width else (0, 2):
        grids = [np.rot90(np.reshape(side, (-1, board.width)), turns) for side in (board.start, board.goal)]
        for start, goal in (grids, map(np.fliplr, grids)):
            yield Tiles(tuple(start.ravel().tolist()), board.width, tuple(goal.ravel().tolist()))


CASES = {
    "cube": (CubeDomain(), "cube", {}, cube_images),
    "square": (TilesDomain(4, 4), "tiles", {"size": 4}, board_images),
    "rectangle": (TilesDomain(3, 4), "tiles", {"size": (3, 4)}, board_images),
}


def random_network(domain):
    torch.manual_seed(0)
    network = SymmetricNetwork(domain.symmetries(), 200, 150, 1)
    for parameter in network.parameters():
        torch.nn.init.normal_(parameter, std=0.3)
    return network.requires_grad_(False)


@pytest.mark.parametrize("case", CASES)
def test_a_turned_or_mirrored_problem_gets_the_same_distance_and_the_matching_policy(case):
    domain, family, settings, images_of = CASES[case]
    network, answers = random_network(domain), []
    (puzzle,) = open_source(f"random/{family}", 3, {"goal": "partial", **settings})
    for image in images_of(puzzle):
        start, goals = domain.start_of(image)[None], domain.goal_of(image)[None]
        states = np.concatenate([start, domain.children(start, goals)])
        outputs = network(torch.from_numpy(domain.features(states, goals)[0])).numpy()
        by_logit = np.argsort(outputs[0, 1:])  # an action is known by the distance of its child
        answers.append([outputs[0, 0], *outputs[0, 1:][by_logit], *outputs[1:, 0][by_logit]])
    assert len(answers) == len(domain.symmetries())
    assert np.allclose(answers, answers[0], atol=1e-4) and np.std(answers[0][-domain.actions :]) > 2e-3


def test_a_frozen_network_follows_new_weights():
    domain = TilesDomain(3, 3)
    frozen, other = random_network(domain), SymmetricNetwork(domain.symmetries(), 200, 150, 1)
    torch.nn.init.normal_(other.output.weight)
    features = torch.rand(5, *domain.shape)
    before = frozen(features)
    frozen.load_state_dict(other.state_dict())
    assert torch.allclose(frozen(features), other(features), atol=1e-5)
    assert not torch.allclose(frozen(features), before)


def test_half_precision_gives_nearly_the_same_outputs():
    network, features = random_network(CubeDomain()), torch.rand(5, *CubeDomain.shape)
    with torch.autocast("cpu", torch.bfloat16):
        rough = network(features)
    assert (rough - network(features)).norm() < 0.05 * rough.norm()


def test_shares_are_near_those_among_all_the_cubes_that_meet_the_goal():
    domain, random, errors = CubeDomain(shares=True), np.random.default_rng(0), []
    for cube in open_source("random/cube:1-8", 0, {"goal": "partial"}):
        start, completions = domain.start_of(cube)[None], Completions(cube.goal)
        wholes = completions.numbered(random.integers(min(completions.count, 2**63), size=300))
        goals = np.array([domain.goal_of(Cube(cube.start, tuple(whole.tolist()))) for whole in wholes])
        exact = CubeDomain().features(start.repeat(len(goals), 0), goals)[0].mean(axis=0)
        goal = domain.goal_of(cube)[None]
        errors.append([np.abs(d.features(start, goal)[0] - exact).sum() for d in (domain, CubeDomain())])
    shares, marks = np.mean(errors, axis=0)
    assert shares < marks / 5
