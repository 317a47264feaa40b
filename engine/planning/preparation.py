"""The slow half of planning: arranging, analysing and running the models. What is still good is kept."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...rules.analysis import Analysis, analyse
from ...rules.analysis.annotations import find_part
from ...rules.blend import Blender
from ...rules.expression import Added
from ...rules.layer import Layer
from ...rules.model import Values
from ...score import InputError, Score
from ..faults import describe_fault
from ..settings.values import Settings
from .event_table import EventTable
from .score_file import ScoreFile


class ModelRun(NamedTuple):
    """A model's last run. If that failed, `layer` and `good` are from the last run that did not."""

    asked: Values
    analysis: Analysis
    layer: Layer | None = None
    good: Values | None = None
    fault: str = ""


class ModelError(InputError):
    def __init__(self, model: str, reason: str) -> None:
        super().__init__(f"{model}: {reason}")
        self.model, self.reason = model, reason


@dataclass(frozen=True, eq=False)
class Prepared:
    score_file: ScoreFile
    arranged_with: Mapping[str, Values]
    base_analysis: Analysis  # of the arranged score
    attentive: int  # from 1; 0 where the analysis chooses
    analysis: Analysis
    runs: Mapping[str, ModelRun]
    layers: Mapping[str, Layer]  # in the Blender's order
    blender: Blender
    events: EventTable
    # The last good run by model and attentive part. All that are prepared from one base analysis share it.
    kept_runs: dict[tuple[str, int], ModelRun] = field(default_factory=dict, repr=False)

    @property
    def score(self) -> Score:
        return self.analysis.score

    def is_current(self, settings: Settings, models: Collection[str]) -> bool:
        """Whether `prepare` would have nothing to do. The server asks at every turn, so the answers are kept."""
        answers, asked = self._answers.setdefault(settings, {}), tuple(models)
        if asked not in answers:
            answers[asked] = self._agrees_with(settings, asked)
        return answers[asked]

    @cached_property
    def _answers(self) -> WeakKeyDictionary[Settings, dict[tuple[str, ...], bool]]:
        return WeakKeyDictionary()

    def _agrees_with(self, settings: Settings, models: Collection[str]) -> bool:
        return (
            self.arranged_with == _arrangers(settings)
            and self.analysis.given_roles == settings.roles
            and self.attentive == attentive_part(settings, self.analysis.part_names)
            and all(
                _is_current(self.runs.get(name), _values(settings, name, self.score), self.analysis) for name in models
            )
        )


def prepare(
    score_file: ScoreFile,
    settings: Settings,
    models: Collection[str],
    before: Prepared | None = None,
    running: Callable[[str], None] = lambda model: None,
) -> Prepared:
    """Arrange and analyse the score, and run these models on it. What is still good in `before` is reused.

    A model that fails to express has the fault in its ModelRun; one that fails to arrange raises ModelError.
    `running` is called with each model's name before the model is called, and with "" afterwards.
    """
    before = before if before and before.score_file is score_file else None
    before = before if before and before.analysis.given_roles == settings.roles else None
    arranged_with = _arrangers(settings)
    if before and before.arranged_with == arranged_with:
        base_analysis = before.base_analysis
    else:
        score = _arranged(score_file.score, settings, running)
        base_analysis = (
            before.base_analysis
            if before and before.score is score
            else analyse(score, score_file.annotations, settings.roles)
        )
    before = before if before and before.base_analysis is base_analysis else None

    attentive = attentive_part(settings, base_analysis.part_names)
    if before and before.attentive == attentive:
        analysis = before.analysis
    else:
        analysis = base_analysis.attending(attentive - 1) if attentive else base_analysis

    runs, kept = (dict(before.runs), before.kept_runs) if before else ({}, {})
    for name in models:
        values, last = _values(settings, name, analysis.score), runs.get(name)
        if _is_current(last, values, analysis):
            continue
        if (earlier := kept.get((name, attentive))) and _is_current(earlier, values, analysis):
            runs[name] = earlier
            continue
        try:
            with _calling(name, running):
                layer = Layer.of(settings.schema.models[name].express(analysis.score, analysis, values), analysis)
            runs[name] = kept[name, attentive] = ModelRun(values, analysis, layer, values)
        except ModelError as error:
            runs[name] = ModelRun(values, analysis, last and last.layer, last and last.good, error.reason)

    layers = {name: run.layer for name, run in sorted(runs.items()) if run.layer}
    added = _added_notes(layers)
    events = before.events if before and _added_notes(before.layers) == added else EventTable.of(analysis, added)
    blender = Blender(analysis, list(layers.values()))
    return Prepared(score_file, arranged_with, base_analysis, attentive, analysis, runs, layers, blender, events, kept)


def attentive_part(settings: Settings, part_names: tuple[str, ...]) -> int:
    """From 1. A number beyond the last part is the last, and a name that no part has is 0."""
    wanted = settings["attentive"]
    if isinstance(wanted, str):
        with suppress(InputError):
            return find_part(wanted, part_names) + 1
    return min(int(settings.number("attentive")), len(part_names))


def _arranged(score: Score, settings: Settings, running: Callable[[str], None]) -> Score:
    """The score after each model that writes notes has had its turn."""
    for name, model in settings.schema.models.items():
        if model.arrange:
            with _calling(name, running):
                score = model.arrange(score, settings.values(name))
                if not isinstance(score, Score):
                    raise TypeError("its arrangement is not a Score")
    return score


@contextmanager
def _calling(model: str, running: Callable[[str], None]) -> Iterator[None]:
    try:
        running(model)
        # On Apple's M4, numpy warns falsely of large matrix products. A result that is not finite is still refused.
        with np.errstate(all="ignore"):
            yield
    except InputError as error:
        raise ModelError(model, str(error)) from None
    except Exception as error:
        raise ModelError(model, f"the model failed: {describe_fault(error)}") from error
    finally:
        running("")


def _arrangers(settings: Settings) -> dict[str, Values]:
    return {name: settings.values(name) for name, model in settings.schema.models.items() if model.arrange}


def _values(settings: Settings, model: str, score: Score) -> Values:
    return settings.values(model, round(settings.speed(score.bpm), 2))


def _is_current(run: ModelRun | None, values: Values, analysis: Analysis) -> bool:
    return run is not None and run.analysis is analysis and run.asked == values


def _added_notes(layers: Mapping[str, Layer]) -> dict[str, Added]:
    return {name: layer.added for name, layer in layers.items() if layer.added}
