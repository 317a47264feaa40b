"""A population: agents with a taste and a performance each, and how it evolves."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...score.arrays import Bools, Floats, Ints
from . import kernels
from .kernels import Chance, Tastes
from .structure import Structure
from .weights import ACCENTS, rule_weights

_LANES = 8


@dataclass(frozen=True, eq=False)
class Agents:
    """The last axis of each table is the agent."""

    weights: Floats  # in the order of WEIGHTS
    rate: Floats
    hears: Bools  # by performer and listener
    performances: Floats  # tempo and loudness, by note


def tastes_of(structure: Structure, weights: Floats) -> Tastes:
    """Each rule counts the share of its chances in the whole melody that a performance takes."""
    accentuation = structure.accentuation(weights[ACCENTS])
    slope = np.sign(np.diff(accentuation, axis=0, prepend=accentuation[:1])).astype(np.int8, order="C")
    peak = np.zeros_like(slope)
    peak[:-1] = (slope[:-1] > 0) & (slope[1:] < 0)
    ending = np.zeros(len(structure))
    ending[structure.boundaries[1:]] = 1.0
    tastes = Tastes(structure.arc, ending, slope, peak, np.zeros((7, weights.shape[1])))
    tastes.worth[:] = rule_weights(weights) / np.maximum(chances(tastes, 0, len(structure)), 1)
    return tastes


def chances(tastes: Tastes, first: int, end: int) -> Floats:
    """By rule and agent, how often the rule can be met in a section. No note follows the last, as rule 5 needs."""
    table = np.empty(tastes.worth.shape)
    table[[0, 4]] = np.count_nonzero(tastes.arc[first:end])
    table[1], table[3] = tastes.ending[first:end].sum(), tastes.ending[:-1][first:end].sum()
    table[[2, 6]] = tastes.peak[first:end].sum(axis=0)
    table[5] = end - max(first, 1)
    return table


def random_performances(chance: Chance, agents: int) -> Floats:
    """Tempo and loudness by note and agent. At full grain, each is uniform over its range."""
    notes = len(chance.place)
    performances = np.empty((2, notes, agents))
    for agent in range(agents):
        drawn = np.repeat(np.add(chance.low, chance.high)[:, None] / 2, notes, axis=1)
        kernels.slip(drawn, chance._replace(noise=1.0), agent, 0, notes)
        performances[:, :, agent] = drawn
    return performances


class Population:
    """Evolves its own copy of the agents' performances, in the sections between `edges`."""

    def __init__(self, agents: Agents, structure: Structure, chance: Chance, edges: Ints) -> None:
        count = len(agents.rate)
        self._table = _padded(agents.performances)
        self._tastes = tastes_of(structure, _padded(agents.weights))
        self._pull = _padded(agents.rate * (agents.hears & ~np.eye(count, dtype=bool)))
        self._chance = chance
        self.performances = self._table[:, :, :count]
        self.edges = edges
        self.cycles = np.zeros(len(edges) - 1, np.int64)  # that each section has been through
        self.stopped = np.zeros(len(edges) - 1, bool)

    def evolve(self, until: int, stop: str = "count", tolerance: float = 0.0) -> None:
        """Run to this cycle. A section stops for good once it is "idle" or "steady", if `stop` says so."""
        kernels.run_cycles(
            self._table[0], self._table[1], self._tastes, self._pull, self._chance, self.edges,
            self.cycles, self.stopped, until, int(stop == "idle"), float(tolerance if stop == "steady" else 0.0),
        )  # fmt: skip

    def opinions(self, performance: Floats, section: int) -> Floats:
        """What each agent thinks of one performance (tempo and loudness, by note) of a section."""
        first, end = self.edges[section : section + 2].tolist()
        around = slice(max(first - 1, 0), end + 1)
        heard, opinions = np.empty(performance.shape), np.empty(self._table.shape[2])
        heard[:, around] = performance[:, around]
        kernels.listen(heard[0], heard[1], self._tastes, first, end, opinions)
        return opinions[: len(self)]

    def best(self, section: int) -> int:
        """The agent whose performance of a section the population thinks most of."""
        esteem = [self.opinions(self.performances[:, :, agent], section).sum() for agent in range(len(self))]
        return int(np.argmax(np.round(esteem, 9)))

    def fitness(self, section: int) -> float:
        """The agents' mean opinion of their own performances of a section, where 1 is every chance taken."""
        first, end = self.edges[section : section + 2].tolist()
        own = np.empty(self._table.shape[2])
        kernels.evaluate(self._table[0], self._table[1], self._tastes, first, end, own)
        most = (self._tastes.worth * chances(self._tastes, first, end)).sum(axis=0)
        return float(np.mean((own / np.maximum(most, 1e-300))[: len(self)]))

    def diversity(self, section: int) -> float:
        """The coefficient of variation across the agents, averaged over a section's tempo and loudness."""
        played = self.performances[:, self.edges[section] : self.edges[section + 1]]
        return float(np.mean(played.std(axis=2) / played.mean(axis=2)))

    def __len__(self) -> int:
        return len(self._pull)


def _padded(table: Floats) -> Floats:
    """With idle agents that fill the last vector register: a part-filled one takes the processor much longer."""
    agents = table.shape[-1]
    padded = np.zeros((*table.shape[:-1], agents + -agents % _LANES))
    padded[..., :agents] = table
    return padded
