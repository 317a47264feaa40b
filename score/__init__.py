"""What is written: the note table, parts, tempo map and markings, and the files they come from."""

from .errors import InputError
from .model import Score
from .notes import Mark
from .read import read_score

__all__ = ["InputError", "Mark", "Score", "read_score"]
