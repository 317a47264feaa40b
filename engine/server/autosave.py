"""Writing the recording and the saved state, on a thread, so that a slow or full disk holds up nothing."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Callable
from pathlib import Path

from ...score import InputError
from ...score.saving import write_atomically
from ..control.jobs import Job, Start
from ..control.recorder import Recorder

INTERVAL_SECONDS = 0.4

log = logging.getLogger(__name__)


class Autosave:
    def __init__(self, state: Path | None, start: Start) -> None:
        self._state, self._start = state, start
        self.recorder: Recorder | None = None
        self._job: Job[str] | None = None
        self._begun_at = -float("inf")
        self._saved_text = self._trouble = ""

    def update(self, now: float, state_text: Callable[[], str]) -> None:
        if self._job and self._job.done:
            trouble, self._job = self._job.result(), None
            if trouble != self._trouble:
                log.info("%s", f"{trouble}; the music goes on" if trouble else "the disk can be written again")
            self._trouble = trouble
        if not self._job and now >= self._begun_at + INTERVAL_SECONDS:
            self._begun_at, text = now, state_text() if self._state else ""
            if text != self._saved_text or (self.recorder and self.recorder.behind):
                self._job = Job(lambda: self._write(text), self._start)

    def close(self, state_text: Callable[[], str], wait: Callable[[], object]) -> None:
        """Raises InputError if something could not be kept."""
        while self._job and not self._job.done:
            wait()
        trouble = self._write(state_text() if self._state else "")
        if self.recorder:
            self.recorder.close()
        if trouble:
            raise InputError(trouble)

    def _write(self, text: str) -> str:
        """Returns what went wrong, if anything."""
        trouble = ""
        if self.recorder:
            try:
                self.recorder.write()
            except OSError as error:
                trouble = f"{self.recorder.path}: cannot be written: {(error.strerror or '').lower()}"
        if self._state and text != self._saved_text:
            with contextlib.suppress(OSError):
                self._state.parent.mkdir(parents=True, exist_ok=True)
            try:
                write_atomically(self._state, text.encode(errors="replace"))
                self._saved_text = text
            except (InputError, OSError) as error:
                trouble = trouble or str(error)
        return trouble
