"""The settings of `gym-puzzles train bf-ksubs`."""

from dataclasses import dataclass, replace

from gym_puzzles.core.settings import check_choice, check_int, check_number

from ...learning.train_loop import TrainingSettings

AGENT = "ksubs"


@dataclass(frozen=True, kw_only=True)
class KSubSTraining(TrainingSettings):
    """The settings of one training run. The `paper` preset follows appendices B.1 and D.1.

    Attributes:
        k: How many steps ahead a subgoal is.
        model: `edits` writes a subgoal as changes to the state. `transformer` writes it as tokens, for
            the cube and INT. `pushes` is `edits` for Sokoban, on a trunk that judges each push.
        width, layers: The size of the network. `heads` is for the transformer.
        symmetric: For the cube, whether the weights are shared among its 48 symmetries.
        shortest, longest: The range of the cube's scrambles, and of INT's proofs.
        small_boards: For Sokoban, the share of the run that is spent on boards two cells smaller.
        detours: For INT, the most detours from a proof that join each batch. Their number grows over
            the run, as the first ones only show that the policy is poor.
    """

    k: int
    model: str = "edits"
    width: int
    layers: int
    symmetric: bool = False
    heads: int = 8
    dropout: float = 0.0
    shortest: int = 1
    longest: int = 1
    small_boards: float = 0.0
    detours: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("model", self.model, ("edits", "pushes", "transformer"))
        check_int("k", self.k, 1, 16)
        check_int("layers", self.layers, 1, 100)
        check_int("longest", self.longest, check_int("shortest", self.shortest, 1))
        check_int("width", self.width, check_int("heads", self.heads, 1))
        for name in ("dropout", "small_boards"):
            check_number(name, getattr(self, name), 0, 1)


_CPU = {
    "sokoban": KSubSTraining(
        samples=1_200_000,
        batch=256,
        learning_rate=7e-3,
        k=4,
        model="pushes",
        width=16,
        layers=3,
        small_boards=0.75,
    ),
    "cube": KSubSTraining(
        samples=3_000_000,
        batch=1024,
        learning_rate=1.5e-2,
        k=4,
        width=1536,
        layers=1,
        symmetric=True,
        longest=20,
    ),
    "int": KSubSTraining(
        samples=1_600_000, batch=96, k=3, width=64, layers=5, shortest=5, longest=15, detours=16
    ),
}
_LIKE_ADAM = {"optimizer": "adam", "weight_decay": 0.0, "batch": 32}
# B.1 and D.1. The paper gives days of training, not samples.
_TRANSFORMER = _LIKE_ADAM | {
    "samples": 10**8,
    "model": "transformer",
    "detours": 0,
    "symmetric": False,
    "width": 512,
    "layers": 6,
    "dropout": 0.1,
    "learning_rate": 3e-4,
    "schedule": "transformer",
}
_PAPER: dict[str, dict] = {
    "sokoban": _LIKE_ADAM
    | {
        "samples": 10**8,
        "model": "edits",
        "width": 64,
        "learning_rate": 1e-4,
        "schedule": "constant",
        "small_boards": 0.0,
    },
    "cube": _TRANSFORMER | {"longest": 30},
    "int": _TRANSFORMER,
}


def preset(name: str, family: str) -> KSubSTraining:
    cpu = _CPU[family]
    if name == "smoke":
        return replace(
            cpu, samples=256, batch=32, width=16, layers=1, longest=cpu.shortest + 2, small_boards=0.0
        )
    return cpu if name == "cpu" else replace(cpu, **_PAPER[family])
