"""A trained pianist: networks whose predictions are averaged, how players stray from them, and its JSON file."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ...presets import MODELS, OPEN_MODELS
from ...score import InputError
from ..model_file import decode_layer, encode_layer, read_model_file
from .inputs import NetworkInputs
from .network import DILATIONS, NOTE_BLOCKS, Network, NetworkSize, outputs
from .targets import PianistTargets
from .variation import Residuals

VERSION = 3
_SIZE_IN_VERSION_1 = NetworkSize(32, 48, 4, 0)  # a later file names what differs from this
_MOST_NETWORKS = 8
_LARGEST_OUTPUT = 10.0


@dataclass(frozen=True, eq=False)
class TrainedPianist:
    networks: tuple[Network, ...]
    residuals: Residuals
    credit: str = ""  # the data that it learnt from, and that data's licence

    def predict(self, inputs: NetworkInputs) -> PianistTargets:
        """The average performance that is to be expected."""
        with np.errstate(over="ignore", invalid="ignore"):
            notes, chords = (
                np.nan_to_num(np.mean(tables, axis=0, dtype=float)).clip(-_LARGEST_OUTPUT, _LARGEST_OUTPUT).T.copy()
                for tables in zip(*(outputs(network, inputs) for network in self.networks), strict=True)
            )
        chords[1:] = 1 / (1 + np.exp(-chords[1:]))
        return PianistTargets(*notes, *chords)

    def to_json(self) -> str:
        document = {
            "model": "pianist",
            "version": VERSION,
            "credit": self.credit,
            "residuals": {name: table.round(6).tolist() for name, table in self.residuals._asdict().items()},
            "size": NetworkSize.of(self.networks[0])._asdict(),
            "networks": [{name: encode_layer(layer) for name, layer in network.items()} for network in self.networks],
        }
        return json.dumps(document, indent=1) + "\n"

    @classmethod
    def read(cls, path: Path) -> TrainedPianist:
        document = read_model_file(path, "pianist", VERSION)
        try:
            size = _SIZE_IN_VERSION_1._replace(**document.get("size", {}))
            if min(size[:3]) < 1 or size.blocks > len(DILATIONS) or not 0 <= size.note_blocks <= NOTE_BLOCKS:
                raise ValueError
            networks = tuple(
                {name: decode_layer(stored[name], *shape) for name, shape in size.layers.items()}
                for stored in document["networks"]
            )
            residuals = Residuals.checked(**document["residuals"])
            if not 0 < len(networks) <= _MOST_NETWORKS:
                raise ValueError
        except (KeyError, TypeError, ValueError, OverflowError):
            raise InputError(f"{path}: the pianist model in it is damaged") from None
        return cls(networks, residuals, str(document.get("credit", "")))


@cache
def shipped() -> TrainedPianist:
    return TrainedPianist.read(MODELS / "pianist.json")


def shipped_open() -> TrainedPianist:
    return TrainedPianist.read(OPEN_MODELS / "pianist" / "pianist-open.json")
