"""Human performances, note by note beside their scores: what models learn from and are measured against."""

from .folders import Progress, no_progress, read_corpus, read_piece
from .take import Piece, Take

__all__ = ["Piece", "Progress", "Take", "no_progress", "read_corpus", "read_piece"]
