"""An example of a model: each phrase grows louder and faster toward its middle."""

import numpy as np

from agogic.rules import Analysis, Expression, Model, Parameter, Values
from agogic.score import Score


def express(score: Score, analysis: Analysis, values: Values) -> Expression:
    melody = analysis.melody
    if not len(melody):
        return Expression()
    phrases = melody.phrases
    first, last = phrases.first[phrases.of_note], phrases.last[phrases.of_note]
    arch = values.number("height") * (np.sin(np.pi * (np.arange(len(melody)) - first + 0.5) / (last - first + 1)) - 0.6)
    return Expression(
        log_tempo=analysis.keeping_tempo(0.3 * analysis.on_grid(melody.beat, arch)),
        log_velocity=arch[melody.index_at(score.notes.beat)],
    )


MODEL = Model("Each phrase swells and fades", (Parameter("height", 0.4, "How much a phrase swells"),), express)
