"""The notes of a one-voice recording, after Ramirez, Hazan, Maestre and Serra (2008). Reading needs the audio extra."""

from .reading import SUFFIXES
from .transcription import INSTRUMENTS, Transcription, transcribe, transcribe_file

__all__ = ["INSTRUMENTS", "SUFFIXES", "Transcription", "transcribe", "transcribe_file"]
