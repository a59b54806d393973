"""The settings of `gym-puzzles train deepcubea-g`."""

from dataclasses import dataclass, replace

from gym_puzzles.core.settings import check_int, check_number

from ..learning.train_loop import TrainingSettings


@dataclass(frozen=True, kw_only=True)
class DeepCubeAgTraining(TrainingSettings):
    """The settings of one training run. The `paper` preset follows "Representation and Training".

    Attributes:
        first_width, width, blocks: The network's first layer, its others, and its residual blocks.
            For Sokoban the first is the number of channels.
        symmetric: For the cube and the tiles, whether the weights are shared among the puzzle's symmetries.
        longest_walk: T, the most steps between a state and its goal.
        walk_skew: A walk has T * u**walk_skew steps, for a uniform u.
        whole_goals: The share of goals that keep every atom. The others keep a uniform share of them.
        near_goals: A goal that keeps less than this share of the atoms is near to any state, so its walks
            are shortened. The end of a long one would say nothing about the way to it.
        pretraining: The share of the run that learns from the walks alone, before value iteration.
        refining_pace: The learning rate of value iteration, as a share of `learning_rate`.
        walk_trust: In value iteration, the weight of the walk's own first action in the policy's target.
        likeliest: Value iteration looks only at this many children, by the policy's choice. 0 is all.
        following: The chance that a pair is trained on again after one greedy step, in place of a new one.
        test_every: The gradient steps between tests of the greedy policy.
        test_pairs, test_steps: The size of that test, and how long the policy has for each pair.
        patience: After this many tests with no gain, the target network is updated anyway. 0 is never.
        levels: For Sokoban and registered puzzles, how many problems to generate for the walks.
    """

    first_width: int
    width: int
    blocks: int
    longest_walk: int
    symmetric: bool = False
    walk_skew: float = 1.0
    whole_goals: float = 0.0
    near_goals: float = 0.0
    pretraining: float = 0.0
    refining_pace: float = 1.0
    walk_trust: float = 0.0
    likeliest: int = 0
    following: float = 0.0
    test_every: int = 16
    test_pairs: int = 64
    test_steps: int = 40
    patience: int = 2
    levels: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("first_width", "width", "longest_walk", "test_every", "test_pairs", "test_steps"):
            check_int(name, getattr(self, name), 1)
        check_int("likeliest", self.likeliest, 0)
        check_int("blocks", self.blocks, 0, 100)
        for name in ("whole_goals", "near_goals", "pretraining", "walk_trust", "following"):
            check_number(name, getattr(self, name), 0, 1)


CUSTOM = "*"  # stands for any registered puzzle
_CPU = {
    CUSTOM: DeepCubeAgTraining(
        samples=5_000_000,
        batch=1024,
        first_width=384,
        width=192,
        blocks=2,
        longest_walk=30,
        walk_skew=1.5,
        pretraining=0.9,
        refining_pace=0.3,
        walk_trust=0.3,
        following=0.5,
        test_every=8,
        test_pairs=32,
        test_steps=20,
        levels=2000,
    ),
    "cube": DeepCubeAgTraining(
        samples=13_500_000,
        batch=1024,
        learning_rate=1e-2,
        symmetric=True,
        first_width=3072,
        width=1536,
        blocks=1,
        longest_walk=22,
        walk_skew=0.7,
        whole_goals=0.3,
        near_goals=0.6,
        pretraining=0.9,
        refining_pace=0.15,
        walk_trust=1.0,
        likeliest=3,
        following=0.4,
        test_every=24,
        test_pairs=32,
        test_steps=20,
    ),
    "tiles": DeepCubeAgTraining(
        samples=6_553_600,
        batch=2048,
        first_width=384,
        width=192,
        blocks=2,
        longest_walk=400,
        walk_skew=1.5,
        whole_goals=0.4,
        following=0.9,
        test_steps=60,
    ),
    "sokoban": DeepCubeAgTraining(
        samples=800_000,
        batch=128,
        first_width=32,
        width=128,
        blocks=2,
        longest_walk=300,
        walk_skew=1.5,
        whole_goals=0.6,
        following=0.8,
        test_every=8,
        test_pairs=8,
        test_steps=30,
        levels=10_000,
    ),
}


def preset(name: str, family: str, area: int) -> DeepCubeAgTraining:
    """`area` is the number of tiles, with the blank."""
    cpu = _CPU[family]
    if name == "cpu":
        # Longer plans need more updates of the target network.
        return replace(cpu, samples=9_000_000, test_every=8, test_pairs=32) if area > 16 else cpu
    if name == "smoke":
        small = {"first_width": 16, "width": 32} if family == "sokoban" else {"first_width": 96, "width": 64}
        return replace(cpu, samples=4096, batch=128, blocks=1, levels=32, pretraining=0.5, **small)  # type: ignore[arg-type]
    # "Representation and DeepCubeAgTraining". The network's size and the optimizer are DeepCubeA's.
    iterations = 1_000_000 if family == "sokoban" else 4_000_000 if area >= 25 else 2_000_000
    return DeepCubeAgTraining(
        samples=10_000 * iterations,
        batch=10_000,
        optimizer="adam",
        learning_rate=1e-3,
        weight_decay=0.0,
        schedule="constant",
        first_width=128 if family == "sokoban" else 5000,
        width=1000,
        blocks=4,
        longest_walk=30 if family == "cube" else 1000,
        test_every=5000,
        test_pairs=1000,
        test_steps=30 if family == "cube" else 1000,
        patience=0,
        levels=900_000,
    )
