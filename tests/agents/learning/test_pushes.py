import numpy as np
import pytest
import torch

import gym_puzzles
from agents.learning.pushes.features import describe
from agents.learning.pushes.layers import Links, SpotLayer
from agents.learning.pushes.network import PushNetwork, judge
from agents.learning.sokoban_expert import MixedExpert
from agents.learning.sokoban_solution import LOST
from gym_puzzles import PuzzleError
from gym_puzzles.sokoban.generator import Generator

pytestmark = pytest.mark.kernels


@pytest.fixture(scope="module")
def positions():
    return MixedExpert(Generator(8, 3), levels=12, each=100, steps_ahead=3)(seed=0)


@pytest.fixture(scope="module")
def network():
    torch.manual_seed(0)
    network = PushNetwork(8, 1, 16).eval().requires_grad_(False)
    for output in (network.push_output, network.lost):  # which start at zero
        output.weight.normal_()
    return network


def test_the_mixture_has_other_sizes_and_numbers_of_boxes(positions):
    assert set(np.isin(positions.cells, (3, 4)).sum((1, 2))) == {1, 2, 3, 4}
    assert positions.cells[:, 8:].any()


def test_the_best_open_push_gives_the_true_distance_and_action(positions):
    """So no push that is needed is ever closed, and the labels of pushes agree with those of positions."""
    boards, count = describe(positions.cells, 3), len(positions.cells)
    after = np.take_along_axis(positions.after_pushes.reshape(count, -1), boards.spots, 1)
    totals = np.where((boards.spots > 0) & (after != LOST), boards.walks + 1 + after, LOST)
    assert np.array_equal(totals.min(1), positions.distances)
    alive, is_best = positions.distances != LOST, totals == positions.distances[:, None]
    assert np.array_equal(np.where(is_best, boards.first_actions, 4).min(1)[alive], positions.actions[alive])
    assert 0.5 < (boards.spots[~alive, 0] == 0).mean() < 1

    is_planned = np.take_along_axis(positions.planned.reshape(count, -1), boards.spots, 1) > 0
    assert (is_planned & is_best).any(1)[alive].all()
    walking = alive & ~(is_best & (boards.walks < 3)).any(1)
    players = (positions.ahead.reshape(count, -1) >= 5).argmax(1)
    assert walking.any() and (is_best & (boards.waypoints == players[:, None])).any(1)[walking].all()


def test_a_position_is_described_alike_in_any_batch(positions):
    kept = np.arange(len(positions.cells)) % 3 == 1
    selected, alone = describe(positions.cells).select(kept), describe(positions.cells[kept])
    for name in ("cells", "numbers", "steps", "features", "beside"):
        assert np.array_equal(getattr(selected, name), getattr(alone, name))


def test_turning_or_padding_a_board_changes_no_estimate(positions, network):
    cells = positions.cells[:40]
    others = np.rot90(cells, axes=(1, 2)), np.pad(cells, ((0, 0), (2, 0), (0, 3)))
    costs = [network.estimate(describe(each)).costs for each in (cells, *others)]
    assert costs[0].std() > 1 and all(torch.allclose(costs[0], each, atol=1e-3) for each in costs[1:])


def test_a_remembered_reading_gives_what_the_layers_do(network):
    level = gym_puzzles.load("starter/sokoban:8")[0]
    states = level.replay(np.random.default_rng(0).integers(4, size=120).tolist())
    for cells in np.array([level.cells(state) for state in states[1:]]).reshape(40, 3, level.height, -1):
        boards = describe(cells)
        remembered, fresh = network.estimate(boards), judge(*network(boards)[2:], boards)
        assert torch.allclose(remembered.costs, fresh.costs, atol=1e-3)
        assert torch.allclose(remembered.policies, fresh.policies, atol=1e-4)


def test_the_gradient_of_a_layer_is_the_numerical_one():
    boards = describe(np.array([[[0, 0, 0, 0, 0], [0, 5, 3, 2, 0], [0, 1, 1, 0, 0], [0, 0, 0, 0, 0]]]))
    layer, links = SpotLayer(2, 2).double(), Links.of(boards.beside, 6, torch.device("cpu"))
    spots = torch.rand(6, 4, 2, dtype=torch.float64, requires_grad=True)
    assert torch.autograd.gradcheck(lambda spots: layer(spots, links), spots)


def test_a_huge_level_keeps_its_pushes_when_the_work_runs_out():
    cells = np.pad(np.ones((150, 150), np.uint8), 1)
    cells[3:-3:6, 3:-3:6], cells[6::6, 6::6], cells[1, 1] = 3, 2, 5
    boards = describe(cells[None])
    assert (boards.spots > 0).sum() == 4 * 25**2


@pytest.mark.parametrize("grid", [[[5, 1, 1]] + [[0, 0, 0]] * 2, [[0, 0, 0], [0, 1, 0], [0, 0, 0]]])
def test_a_grid_that_is_no_position_is_refused(grid):
    with pytest.raises(PuzzleError, match="one player"):
        describe(np.array([grid]))
