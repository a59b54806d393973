"""The `push-rgd` solver, in which a best-first width search takes turns with expeditions."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import count

from gym_puzzles.core.settings import check_choice
from gym_puzzles.pushworld.puzzle import PushWorld

from ...core.budget import Budget
from ...core.parallel import check_threads, race
from ...core.result import Status, Stop
from ...core.solver import Solver
from ..rgd.planner import NoveltyRgd
from .bitboard import Bitboard, fits_in_words, new_bitboard, sorted_by_kind, with_own_scratch
from .expeditions import Explorer
from .features import new_features
from .novelty import new_push_novelty
from .pairs import PairDatabases, new_pair_databases
from .plans import steps_for, without_needless_pushes
from .search import WidthSearch

_NODES_BEFORE_PAIRS = 500  # searched before the tables of pairs are built, which easy puzzles do not need
_TURN_NODES = 10_000
_EVEN_TURNS = 50  # after each so many turns the expeditions get more, as the greedy search seldom ends late


@dataclass(frozen=True)
class PushRgd(Solver):
    """Best-first width search (Lipovetzky and Geffner 2017) over pushes, with pattern databases of pairs.

    A node is the objects' positions and the agent's region. Pushes are ordered by novelty, and then by a
    heuristic that sees obstacles and tools. The first four settings each turn off one idea, to show what it
    adds.

    Attributes:
        pairs: Whether to estimate and prune by pairs of objects, not by each object alone.
        formations: Whether objects that move together in a new formation count as novel.
        second_search: Whether to alternate with expeditions, which search on from rarely reached states.
        shorten: Whether to drop the pushes that the plan does not need.
        threads: How many cores work on one puzzle. One runs the greedy search, and the others expeditions.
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
        pairs = new_pair_databases(board, puzzle.goals, budget, alone=True)
        search = self._greedy_search(board, pairs, puzzle, budget)
        search.advance(_NODES_BEFORE_PAIRS, budget)
        if search.pushes:
            return search.pushes
        if self.pairs:
            pairs = new_pair_databases(board, puzzle.goals, budget, alone=False)
        explorers = []
        if self.second_search:
            features, formations = new_features(board, puzzle, budget), bool(self.formations)
            numbers = count()
            explorers = [
                Explorer(with_own_scratch(board), pairs, features, puzzle.start, formations, numbers)
                for _ in range(max(self.threads - 1, 1))
            ]
        if self.threads == 1:
            return self._take_turns(board, pairs, puzzle, explorers, budget)
        greedy = partial(self._take_turns, board, pairs, puzzle, [])
        searches: list[Callable[[Budget], list[int]]] = [greedy, *(each.find_pushes for each in explorers)]
        return race(budget, searches)

    def _greedy_search(
        self, board: Bitboard, pairs: PairDatabases, puzzle: PushWorld, budget: Budget, complete: bool = False
    ) -> WidthSearch:
        novelty = new_push_novelty(board, budget, bool(self.formations))
        return WidthSearch(board, pairs, novelty, puzzle.start, keeps_non_novel=complete)

    def _take_turns(
        self,
        board: Bitboard,
        pairs: PairDatabases,
        puzzle: PushWorld,
        explorers: list[Explorer],
        budget: Budget,
    ) -> list[int]:
        """Run the greedy search, and between its turns any explorers."""
        search, turn = self._greedy_search(board, pairs, puzzle, budget), 0
        while True:
            search.advance(_TURN_NODES, budget)
            if search.pushes:
                return search.pushes
            if search.is_exhausted:
                if search.keeps_non_novel:
                    raise Stop(Status.UNSOLVABLE)
                search = self._greedy_search(board, pairs, puzzle, budget, complete=True)
                continue
            for explorer in explorers:
                explorer.advance(_TURN_NODES * (1 + turn // _EVEN_TURNS), budget)
                if explorer.pushes:
                    return explorer.pushes
            turn += 1
