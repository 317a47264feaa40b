"""Running the models again in the background when their settings change, while the last good plan plays."""

from __future__ import annotations

from ..planning import Prepared
from ..settings.values import Settings
from .jobs import Start
from .preparation_job import PreparationJob

_MOST_NOTES_TO_WARM = 50_000  # in a longer score, a model runs only when it is wanted
_MOST_NOTES_TO_ATTEND, _MOST_PARTS_TO_ATTEND = 20_000, 10  # likewise for another attentive part
_IDLE_SECONDS = 0.3  # since the last change, before models without weight are run
_RETRY_SECONDS = 2.0


class ModelJobs:
    """One job runs at a time. Models with weight come first; the others are warmed, so that a swap is instant."""

    def __init__(self, start: Start) -> None:
        self._start = start
        self._job: PreparationJob | None = None
        self._warming = False  # whether that job only runs a model that has no weight
        self._dropped: list[PreparationJob] = []  # no longer wanted, but watched in case they hang
        self._retry_at = 0.0
        self.may_warm = True
        self._tried_attentive: tuple[object, set[int]] = None, set()  # for one analysis and its models
        self.rounds_behind = 0  # how many jobs in a row were already out of date when they finished

    @property
    def running(self) -> bool:
        return bool(self._job or self._dropped)

    def start_next(self, now: float, prepared: Prepared, settings: Settings, changed_at: float) -> None:
        """Start a job, if one is needed and none is in the way."""
        self._dropped = [job for job in self._dropped if not job.done(now)]
        if (self._job and not self._warming) or now < self._retry_at:
            return
        if not prepared.is_current(settings, settings.active):
            self.drop()
            self._begin(prepared, settings)
            return
        self.rounds_behind = 0
        if self.running or now - changed_at < _IDLE_SECONDS or not self.may_warm:
            return
        if model := _cold_model(prepared, settings):
            self._begin(prepared, settings, warming=model)
        elif (part := self._cold_attentive_part(prepared, settings)) is not None:
            # The result is not wanted, but the models' runs stay in `prepared.kept_runs`.
            self._tried_attentive[1].add(part)
            other = settings.changed("attentive", part)
            self._dropped.append(PreparationJob(lambda: prepared.score_file, other, self._start, prepared))

    def has_more_to_warm(self, prepared: Prepared, settings: Settings) -> bool:
        if not self.may_warm:
            return False
        return bool(_cold_model(prepared, settings)) or self._cold_attentive_part(prepared, settings) is not None

    def collect(self, now: float) -> PreparationJob | None:
        """The job, if it has finished."""
        job = self._job
        if not job or not job.done(now):
            return None
        self._job = None
        if not self._warming:
            self.rounds_behind += 1
        return job

    def drop(self) -> None:
        """Stop waiting for the job that runs."""
        if self._job:
            self._dropped.append(self._job)
        self._job = None

    def back_off(self, now: float) -> None:
        """Start nothing for a while, after a failure that might come again at once."""
        self._retry_at = now + _RETRY_SECONDS

    def _cold_attentive_part(self, prepared: Prepared, settings: Settings) -> int | None:
        """A choice of `attentive` that the models have not seen yet."""
        if not settings.active or len(prepared.score.notes) > _MOST_NOTES_TO_ATTEND:
            return None
        if self._tried_attentive[0] != (subject := (prepared.base_analysis, tuple(settings.active))):
            self._tried_attentive = subject, {prepared.attentive}
        choices = range(min(len(prepared.analysis.part_names), _MOST_PARTS_TO_ATTEND) + 1)
        return next((part for part in choices if part not in self._tried_attentive[1]), None)

    def _begin(self, prepared: Prepared, settings: Settings, warming: str = "") -> None:
        self._warming = bool(warming)
        extra_models = [warming] if warming else []
        self._job = PreparationJob(lambda: prepared.score_file, settings, self._start, prepared, extra_models)


def _cold_model(prepared: Prepared, settings: Settings) -> str | None:
    """A model that has not run with these settings, and so could not be swapped in at once."""
    if len(prepared.score.notes) > _MOST_NOTES_TO_WARM:
        return None
    return next((name for name in settings.schema.models if not prepared.is_current(settings, [name])), None)
