"""Human performances, note by note beside their scores: what models learn from and are measured against."""

from .folders import read_corpus
from .take import Piece, Take

__all__ = ["Piece", "Take", "read_corpus"]
