"""The figures behind the baroque, classical and romantic presets, and how far the presets differ.

    python benchmarks/pianist_styles.py

The first table is rules/pianist/styles.py's STYLES. The last plays the same asap-dev pieces with each preset.
"""

import numpy as np
from pianist import Row, as_take, corpus, folders, habits, mean, show
from tqdm import tqdm

from agogic.engine import perform
from agogic.rules.analysis.texture import Texture
from agogic.rules.corpus import Take, read_corpus
from agogic.rules.pianist.inputs import NetworkInputs
from agogic.rules.pianist.styles import StyleProfile
from agogic.rules.pianist.targets import STRETCH_UNIT, VELOCITY_UNIT, measure
from agogic.rules.pianist.trained import shipped

PERIODS = {
    "baroque": ("Bach",),
    "classical": ("Haydn", "Mozart", "Beethoven"),
    "romantic": ("Schubert", "Chopin", "Schumann", "Liszt", "Brahms", "Rachmaninoff"),
}


def heard(texture: Texture, take: Take) -> Row:
    manner, found = StyleProfile.of(texture, measure(texture, take)), habits(texture, take)
    return {
        "rubato, %": 100 * manner.rubato * STRETCH_UNIT,
        "velocity spread": manner.dynamics * VELOCITY_UNIT,
        "sounding length, %": 100 * float(np.exp(manner.sustained)),
        **{name: found[name] for name in ("chord spread, ms", "pedal down, % of the time")},
    }


def main() -> None:
    pieces = read_corpus(corpus("asap-train"))
    predicted, played = {}, {}
    for period, composers in PERIODS.items():
        own = [(p, texture) for p in pieces if p.name.startswith(composers) and (texture := Texture.of(p.analysis))]
        predicted[period] = mean(
            StyleProfile.of(one, shipped().predict(NetworkInputs.of(one)))._asdict() for _, one in own
        )
        played[f"pianists: {period}"] = mean(mean(heard(one, take) for take in piece.takes) for piece, one in own)
    show(predicted, 2)
    for preset in ("pianist", *PERIODS, "pop"):
        performances = (perform(folder / "score.musicxml", preset) for folder in folders("asap-dev"))
        played[f"preset {preset}"] = mean(
            heard(texture, as_take(one))
            for one in tqdm(performances, disable=None)
            if (texture := Texture.of(one.analysis))
        )
    show(played, 1)


if __name__ == "__main__":
    main()
