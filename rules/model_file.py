"""What the trained models share: their files, and the need for PyTorch to train a network."""

from __future__ import annotations

import base64
import json
import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..score.errors import InputError
from ..score.formats import check_version
from ..score.textfile import read_text

ASAP_LICENCE = "CC BY-NC-SA 4.0"
_LICENCE = re.compile(r"CC BY(?:-[A-Z]{2})*(?: \d\.\d)?|CC0|MIT licence|Open Database License")
_STORED_TYPE = "<f2"  # half precision moves no velocity by more than a rounding
_LARGEST_WEIGHT = 100.0
_MOST_BYTES = 8_000_000


def read_model_file(path: Path, model: str, newest: int) -> dict[str, Any]:
    """A trained model's JSON, once it is known to be this model's, in a version that can be read."""
    text = read_text(path, most_bytes=_MOST_BYTES)
    try:
        document = json.loads(text)
        if not isinstance(document, dict) or document.get("model") != model:
            raise InputError(f"not a trained {model} model")
        check_version(document, newest)
    except (json.JSONDecodeError, RecursionError):
        raise InputError(f"{path}: not a trained {model} model: it is not JSON") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return document


def encode_layer(layer: NDArray[np.float32]) -> str:
    return base64.b64encode(layer.astype(_STORED_TYPE).tobytes()).decode()


def decode_layer(stored: str, inputs: int, outputs: int) -> NDArray[np.float32]:
    """A row of weights for each input, then a row of biases. Raises ValueError if it is damaged."""
    layer = np.frombuffer(base64.b64decode(stored, validate=True), _STORED_TYPE).reshape(inputs + 1, outputs)
    layer = layer.astype(np.float32)
    if not (np.abs(layer) <= _LARGEST_WEIGHT).all():
        raise ValueError
    return layer


def terms_of(credit: str) -> str:
    """What a trained model's credit says about its use."""
    licences = list(dict.fromkeys(_LICENCE.findall(credit)))
    if restricted := [licence for licence in licences if "-NC" in licence]:
        return f"not for commercial use ({restricted[0]})"
    return f"commercial use allowed ({', '.join(licences)})" if licences else "under the terms of its training data"


def check_can_train(what: str) -> None:
    if find_spec("torch") is None:
        raise InputError(f"{what} needs PyTorch: install Agogic with its `train` extra")
