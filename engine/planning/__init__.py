"""From a file and the settings to a plan. `prepare` is the slow half, and `plan` follows the faders."""

from .planner import Fade, Planned, plan
from .preparation import Prepared, prepare
from .work import Work, read_work

__all__ = ["Fade", "Planned", "Prepared", "Work", "plan", "prepare", "read_work"]
