"""The `push-rgd` solver, in which two best-first width searches take turns."""

from collections import deque
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import partial

from gym_puzzles.core.settings import check_choice
from gym_puzzles.pushworld.puzzle import PushWorld

from ...core.budget import Budget
from ...core.parallel import check_threads, race
from ...core.result import Status, Stop
from ...core.solver import Solver
from ..rgd.planner import NoveltyRgd
from .bitboard import Bitboard, fits_in_words, new_bitboard, sorted_by_kind
from .pairs import new_pair_databases
from .plans import steps_for, without_needless_pushes
from .search import WidthSearch, WidthSearchSettings

_GREEDY, _ROUND_ROBIN = (
    WidthSearchSettings(tool_cost=3, round_robin=False),
    WidthSearchSettings(tool_cost=10, round_robin=True),
)
_NODES_BEFORE_PAIRS = 500  # searched before the tables of pairs are built, which easy puzzles do not need
_TURN_NODES = 10_000
_EXTRA_TOOL_COSTS = (0, 3, -2, 10)


@dataclass(frozen=True)
class PushRgd(Solver):
    """Best-first width search (Lipovetzky and Geffner 2017) over pushes, with pattern databases of pairs.

    A node is the objects' positions and the agent's region. Pushes are ordered by novelty, and then by a
    heuristic that sees obstacles and tools. The first four settings each turn off one idea, to show what it
    adds.

    Attributes:
        pairs: Whether to estimate and prune by pairs of objects, not by each object alone.
        formations: Whether objects that move together in a new formation count as novel.
        second_search: Whether to alternate with a search that spreads its effort over all heuristic values.
        shorten: Whether to drop the pushes that the plan does not need.
        threads: How many cores work on one puzzle, of which up to eight are used. Each runs one search.
    """

    pairs: bool = True
    formations: bool = True
    second_search: bool = True
    shorten: bool = True
    threads: int = field(default=1, kw_only=True)

    def __post_init__(self) -> None:
        for name in ("pairs", "formations", "second_search", "shorten"):
            check_choice(name, getattr(self, name), (True, False))
        check_threads(self.threads)

    def search(self, puzzle: PushWorld, budget: Budget) -> list[int]:
        if not fits_in_words(puzzle):
            return NoveltyRgd().search(puzzle, budget)
        puzzle = sorted_by_kind(puzzle)
        board = new_bitboard(puzzle, budget)
        pushes = self._find_pushes(board, puzzle, budget)
        assert pushes is not None
        if self.shorten:
            pushes = without_needless_pushes(board, puzzle, pushes, budget)
        # Writing out the steps is quick, so it gets its own budget: a limit must not lose the plan now.
        return steps_for(puzzle, pushes, Budget())

    def _find_pushes(self, board: Bitboard, puzzle: PushWorld, budget: Budget) -> list[int] | None:
        search = self._begin(board, puzzle, _GREEDY, budget, alone=True)
        search.advance(_NODES_BEFORE_PAIRS, budget)
        if search.pushes:
            return search.pushes
        kinds = [_GREEDY, _ROUND_ROBIN] if self.second_search else [_GREEDY]
        if self.threads == 1:
            return self._take_turns(board, puzzle, kinds, budget)
        # A board has scratch space, so each thread needs its own. Further threads price tools differently.
        shares = [
            replace(kind, tool_cost=kind.tool_cost + extra) for extra in _EXTRA_TOOL_COSTS for kind in kinds
        ]
        return race(
            budget,
            [partial(self._take_turns, deepcopy(board), puzzle, [share]) for share in shares[: self.threads]],
        )

    def _begin(
        self, board: Bitboard, puzzle: PushWorld, settings: WidthSearchSettings, budget: Budget, alone: bool
    ) -> WidthSearch:
        pairs = new_pair_databases(board, puzzle.goals, settings.tool_cost, budget, alone=alone)
        settings = replace(settings, uses_formations=bool(self.formations))
        return WidthSearch(board, pairs, puzzle.start, settings, budget)

    def _take_turns(
        self, board: Bitboard, puzzle: PushWorld, kinds: list[WidthSearchSettings], budget: Budget
    ) -> list[int]:
        turns: deque[WidthSearchSettings | WidthSearch] = deque(kinds)
        while True:
            search = turns.popleft()
            if isinstance(search, WidthSearchSettings):
                search = self._begin(board, puzzle, search, budget, alone=not self.pairs)
            search.advance(_TURN_NODES, budget)
            if search.pushes:
                return search.pushes
            if search.is_exhausted:
                if search.settings.keeps_non_novel:
                    raise Stop(Status.UNSOLVABLE)
                complete = replace(search.settings, keeps_non_novel=True)
                search = WidthSearch(board, search.pairs, puzzle.start, complete, budget)
            turns.append(search)
