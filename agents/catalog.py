"""Every solver's name, and the class that runs under it for each family of puzzle."""

ANY = "*"

# Classes are written `module:Class`, relative to this package, and imported on first use.
SOLVERS: dict[str, dict[str, str]] = {
    "auto": {
        "int": "exact.inequalities.prover:Prover",
        "sokoban": "sokoban.auto:AutoSokoban",
        "pushworld": "push_rgd.planner:PushRgd",
        "cube": "exact.cube.auto:AnytimeCube",
        "tiles": "exact.tiles.auto:AnytimeTiles",
        ANY: "exact.breadth_first:BreadthFirst",
    },
    "optimal": {
        "int": "exact.inequalities.shortest:ShortestProof",
        "sokoban": "exact.sokoban:OptimalSokoban",
        "pushworld": "exact.pushworld:OptimalPushWorld",
        "cube": "exact.cube.optimal:OptimalCube",
        "tiles": "exact.tiles.optimal:OptimalTiles",
        ANY: "exact.breadth_first:BreadthFirst",
    },
    "two-phase": {"cube": "exact.cube.two_phase:TwoPhase"},
    "fast-downward": dict.fromkeys(
        ("sokoban", "pushworld", "cube", "tiles"), "fast_downward.solver:FastDownward"
    ),
    "rgd": {"pushworld": "rgd.planner:Rgd"},
    "novelty-rgd": {"pushworld": "rgd.planner:NoveltyRgd"},
    "push-rgd": {"pushworld": "push_rgd.planner:PushRgd"},
    "forward-backward": {"sokoban": "forward_backward.solver:ForwardBackward"},
}

# Functions of a preset, a seed, the file to write, and a callback for lines of progress.
TRAINERS = {"forward-backward": "forward_backward.training:train"}
