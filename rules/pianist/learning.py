"""Learning a pianist from nothing."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...score import InputError
from ..analysis.texture import Texture
from ..corpus import Piece, Progress, no_progress
from ..model_file import check_can_train
from ..parameter import Loaded, Value
from .augmentation import as_midi, played_slowness, transposed_and_retimed
from .examples import TOO_LITTLE, TrainingExample
from .inputs import NetworkInputs
from .targets import PianistTargets, measure
from .trained import TrainedPianist
from .variation import Residuals

__all__ = ["learn"]

NETWORKS = 6
_MOST_STEPS, _LEAST_STEPS, _CHORDS_A_STEP = 4000, 100, 90
_AUGMENTATION_SHARES = (0.3, 0.22, 0.22, 0.13, 0.13)  # in the order of _augmented
_LENGTH_POWER = 0.25  # a long piece is drawn more often than a short one, but not in proportion
# Beside performances that were measured at the keys, a transcription's releases count for so much, and so does
# all of it late in the training.
_TRANSCRIBED_WEIGHT = 0.4
_MOST_SEMITONES, _TEMPO_SPREAD = 4, 0.15


def learn(pieces: Sequence[Piece], progress: Progress = no_progress) -> dict[str, Value]:
    """The settings with which MODEL plays what one network learns from these pieces alone."""
    return {"file": Loaded(Path("learnt.json"), fit(pieces, progress, networks=1))}


def check_can_fit() -> None:
    check_can_train("learning a pianist from nothing")


def fit(
    pieces: Sequence[Piece],
    progress: Progress = no_progress,
    networks: int = NETWORKS,
    credit: str = "",
    transcribed: Sequence[Piece] = (),
) -> TrainedPianist:
    """`transcribed` are further pieces, whose performances a machine has written down from recordings."""
    check_can_fit()
    from .torch_training import fit_network

    pieces, doubtful = [*pieces, *transcribed], set(transcribed if pieces else ())
    copies = Counter(work_of(piece) for piece in pieces)
    fitted = []
    for seed in range(networks):
        # Each network gets other keys and tempos, which makes their errors differ more.
        random, examples, shares = np.random.default_rng(seed), [], []
        for piece in progress(pieces, f"Preparing network {seed + 1} of {networks}"):
            for view, share in zip(_augmented(piece, random), _AUGMENTATION_SHARES, strict=True):
                weight = _TRANSCRIBED_WEIGHT if piece in doubtful else 1.0
                if example := TrainingExample.of(view, weight, list(copies).index(work_of(piece))):
                    examples.append(example)
                    early = share * len(example.edges) ** _LENGTH_POWER / copies[work_of(piece)]
                    shares.append((early, early * weight))
        if not examples:
            raise InputError(TOO_LITTLE)
        chords = sum(len(example.edges) for example in examples) // len(_AUGMENTATION_SHARES)
        steps = min(max(chords // _CHORDS_A_STEP, _LEAST_STEPS), _MOST_STEPS)
        ticks = progress(range(steps), f"Training network {seed + 1} of {networks}")
        fitted.append(fit_network(examples, (np.array(shares) / np.sum(shares, axis=0)).T, steps, ticks, seed))
    trained = TrainedPianist(tuple(fitted), Residuals(np.zeros(0), np.zeros(0)), credit)
    return replace(
        trained, residuals=Residuals.fit(_predicted_and_played(trained, progress(pieces, "Measuring variation")))
    )


def work_of(piece: Piece) -> str:
    """The piece's name, without what ASAP adds for the same work with other repeats."""
    return re.sub(r"_(no_\w*|extra_)?repeat$", "", piece.name)


def _augmented(piece: Piece, random: np.random.Generator) -> list[Piece]:
    """Most are near the tempo at which the piece is really played, since touch and pedal depend on that."""
    slowness = played_slowness(piece) * random.lognormal(0, _TEMPO_SPREAD, 2)
    semitones = random.integers(-_MOST_SEMITONES, _MOST_SEMITONES + 1, 2).tolist()
    others = [transposed_and_retimed(piece, *change) for change in zip(semitones, slowness.tolist(), strict=True)]
    dynamics, tempos, staves, bare_staves = (random.random(4) < (0.5, 0.7, 0.7, 0.4)).tolist()
    return [
        piece,
        *others,
        as_midi(piece, dynamics=False, tempos=False, staves=bare_staves, touch=False),
        as_midi(others[0], dynamics=dynamics, tempos=tempos, staves=staves, touch=True),
    ]


def _predicted_and_played(
    trained: TrainedPianist, pieces: Iterable[Piece]
) -> Iterator[tuple[Texture, PianistTargets, PianistTargets]]:
    for piece in pieces:
        if texture := Texture.of(piece.analysis):
            predicted = trained.predict(NetworkInputs.of(texture))
            yield from ((texture, predicted, measure(texture, take)) for take in piece.takes)
