"""The states that one episode's planner has seen, with what the simulator and the network said of each."""

from collections.abc import Callable, Generator, Hashable, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from .models import Model

T = TypeVar("T")


class Estimates(NamedTuple):
    """For each observation: V, or Q for each action; and the policy's probabilities, or None if uniform."""

    values: np.ndarray
    policies: np.ndarray | None = None


Evaluate: TypeAlias = Callable[[Any], Estimates]
# A computation that yields observations whenever it needs the network, so that many can share its calls.
Asking: TypeAlias = Generator[Any, Estimates, T]


def answer(computations: Sequence[Asking[T]], evaluate: Evaluate) -> list[T]:
    """Run computations side by side, with one call of `evaluate` for each round of their questions."""
    results: dict[int, T] = {}
    replies: dict[int, Any] = dict.fromkeys(range(len(computations)))
    while replies:
        questions = {}
        for index, reply in replies.items():
            try:
                questions[index] = computations[index].send(reply)
            except StopIteration as finished:
                results[index] = finished.value
        replies, begin = {}, 0
        if questions:
            asked = list(questions.values())
            values, policies = evaluate(asked[0] if len(asked) == 1 else np.concatenate(asked))
        for index, question in questions.items():
            rows, begin = slice(begin, begin + len(question)), begin + len(question)
            replies[index] = Estimates(values[rows], None if policies is None else policies[rows])
    return [results[index] for index in range(len(computations))]


class Edges(NamedTuple):
    actions: Sequence[Any]
    children: list[int]
    rewards: np.ndarray


class Graph:
    """States have numbers, from 0 in order of arrival. Each is simulated once, and evaluated once."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.states: list[Hashable] = []
        self.ended: list[bool] = []
        self.has_ending = False
        self._numbers: dict[Hashable, int] = {}
        self._edges: dict[int, Edges] = {}
        self._values: dict[int, Any] = {}
        self._policies: dict[int, np.ndarray] = {}

    def number(self, state: Hashable, ended: bool = False) -> int:
        number = self._numbers.setdefault(state, len(self.states))
        if number == len(self.states):
            self.states.append(state)
            self.ended.append(ended)
            self.has_ending |= ended
        return number

    def route(self, start: int) -> list[int] | None:
        """The places of the fewest known edges from `start` to the end of the episode, if there are any."""
        routes: dict[int, list[int]] = {start: []}
        queue = [start] if self.has_ending else []
        for state in queue:
            if self.ended[state]:
                return routes[state]
            for place, child in enumerate(self._edges[state].children if state in self._edges else ()):
                if child not in routes:
                    routes[child] = [*routes[state], place]
                    queue.append(child)
        return None

    def edges(self, state: int) -> Edges:
        if state not in self._edges:
            actions, states, rewards, ended = self._model.transitions(self.states[state])
            self._edges[state] = Edges(actions, [*map(self.number, states, ended)], np.array(rewards))
        return self._edges[state]

    def values(self, states: Sequence[int]) -> Asking[list[Any]]:
        """V, or a row of Q, for each state. Where the episode has ended, it is 0."""
        new = [
            state for state in dict.fromkeys(states) if state not in self._values and not self.ended[state]
        ]
        if new:
            values, policies = yield self._model.observe([self.states[state] for state in new])
            self._values.update(zip(new, values, strict=True))
            if policies is not None:
                self._policies.update(zip(new, policies, strict=True))
        return [self._values.get(state, 0.0) for state in states]

    def policy(self, state: int, temperature: float) -> Asking[np.ndarray]:
        yield from self.values([state])
        count = len(self.edges(state).actions)
        weights = self._policies[state] ** (1 / temperature) if state in self._policies else np.ones(count)
        return weights / weights.sum(dtype=np.float64)
