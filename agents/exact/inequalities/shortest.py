"""Shortest proofs, over every step that the rules allow."""

import itertools
from collections import deque
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

from gym_puzzles.inequalities.actions import Positions
from gym_puzzles.inequalities.axioms import BY_LETTER, REWRITES, WHOLE_STATEMENT_RULES, Axiom
from gym_puzzles.inequalities.puzzle import Theorem
from gym_puzzles.inequalities.rules import State, Step, advance, is_closed
from gym_puzzles.inequalities.terms import Statement, Term, nodes

from ...core.budget import Budget
from ...core.result import Status, Stop
from ...core.solver import Solver
from .samples import Samples

_EQUALITY = BY_LETTER["L"]


@dataclass(frozen=True)
class ShortestProof(Solver):
    """Breadth-first iterative deepening. The open goals bound the steps left, as a step closes one."""

    def search(self, puzzle: Theorem, budget: Budget) -> list[Step]:
        samples = Samples(puzzle.start)
        samples.check(puzzle.start.goals)
        bound = len(puzzle.start.goals)
        while (proof := _proof_within(bound, puzzle.start, samples, budget)) is None:
            bound += 1
        return proof


def _proof_within(bound: int, start: State, samples: Samples, budget: Budget) -> list[Step] | None:
    seen, frontier, bound_mattered = {start}, deque([(start, list[Step]())]), False
    while frontier:
        budget.check()
        budget.nodes += 1
        state, proof = frontier.popleft()
        slack = bound - len(proof) - len(state.goals)
        bound_mattered |= slack == 0
        for step in every_step(state, samples, may_open_goals=slack > 0):
            budget.check_resources()
            child = advance(state, step)
            if not child.goals:
                return [*proof, step]
            if len(proof) + 1 + len(child.goals) > bound:
                bound_mattered = True
            elif child not in seen:
                seen.add(child)
                frontier.append((child, [*proof, step]))
    if not bound_mattered:
        raise Stop(Status.UNSOLVABLE)
    return None


def every_step(state: State, samples: Samples, may_open_goals: bool) -> Iterator[Step]:
    """A step for each state that can follow, but for those with a side need that is ruled out."""

    def allowed(need: Statement) -> bool:
        if is_closed(need, state.statements):
            return True
        return may_open_goals and not samples.rule_out(need)

    positions = Positions(state)
    operands = positions.by_content
    for goal in state.goals:
        for target, position in zip(nodes(goal).values(), positions.of(goal).values(), strict=True):
            for axiom in REWRITES:
                for given in _candidates(axiom, target, operands, allowed):
                    outcome = axiom.rule(*given, target)
                    if outcome and all(map(allowed, outcome[1])):
                        yield Step(axiom.number, *[operands[term] for term in given], position)
    # With no goal to spare, a new fact is of no use, and only the sides of goals are worth trying.
    usable = list(
        operands if may_open_goals else dict.fromkeys(side for goal in state.goals for side in goal[1:])
    )
    for axiom in WHOLE_STATEMENT_RULES:
        for given in itertools.product(usable, repeat=axiom.arity):
            outcome = axiom.rule(*given)
            if outcome is None:
                continue
            conclusion, needs = outcome
            if (
                all(map(allowed, needs))
                if conclusion in state.goals
                else all(need in state.facts for need in needs)
            ):
                yield Step(axiom.number, *[operands[term] for term in given])


def _candidates(
    axiom: Axiom, target: Term, operands: Collection[Term], allowed: Callable[[Statement], bool]
) -> Iterator[tuple[Term, ...]]:
    """The operands that may come before the target. L's two are sifted singly, as there are many pairs."""
    if axiom.arity > 1 and target[0] != "+":
        return iter(())
    if axiom is _EQUALITY:
        return itertools.product(*([u for u in operands if allowed(("=", u, x))] for x in target[1:]))
    return itertools.product(operands, repeat=axiom.arity - 1)
