"""Training one network from nothing. This is the only module that needs PyTorch."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from .examples import TrainingExample
from .network import DILATIONS, NOTE_BLOCKS, Network, NetworkSize

_PASSAGES, _PASSAGE_CHORDS = 12, 160  # in one step
_LEARNING_RATE, _WEIGHT_DECAY, _WARM_STEPS = 5e-3, 0.4, 50
# Dropout. The corpus has many notes but few pieces, so what describes a passage is dropped most.
_CHORD_DROPOUT, _NOTE_DROPOUT, _OWN_DROPOUT, _DROPOUT = 0.22, 0.11, 0.04, 0.13
_LEAST_SPREAD = 0.3  # of a feature: a rare mark is not blown up
# How much of a passage's mean error is forgiven: the level of a whole passage is largely the player's choice.
_NOTES_FORGIVEN, _STRETCH_FORGIVEN = (0.5, 0.8, 0.8, 0.0), 0.5
_STRETCH_WEIGHT, _STRETCH_OUTLIER = 1.2, 3.0
_CODED_SHARE = 0.8  # of the passages
_EARLY_SHARE = 0.6  # of the steps
_NOISE_SIZE = 1 << 22

Batch = dict[str, Tensor]


class TorchNetwork(nn.Module):
    """network.py's layers, over a batch of passages, with standardised inputs."""

    def __init__(self, examples: Sequence[TrainingExample], random: np.random.Generator) -> None:
        super().__init__()
        self.layers = nn.ModuleDict({name: nn.Linear(*shape) for name, shape in NetworkSize().layers.items()})
        self.codes = nn.Parameter(torch.zeros(max(example.work for example in examples) + 1, NetworkSize().width))
        self._random = random
        noise = torch.from_numpy(random.random(_NOISE_SIZE, np.float32))
        shares = _CHORD_DROPOUT, _NOTE_DROPOUT, _OWN_DROPOUT, _DROPOUT
        self._masks = {share: (noise > share) / (1 - share) for share in shares}
        self._scales = {}
        for kind in ("notes", "chords"):
            table = np.concatenate([getattr(example.inputs, kind)[::7] for example in examples])
            spread = np.maximum(table.std(axis=0), _LEAST_SPREAD)
            self._scales[kind] = torch.from_numpy(table.mean(axis=0)), torch.from_numpy(1 / spread)

    def forward(self, batch: Batch) -> tuple[Tensor, Tensor]:
        layers, chord, place = self.layers, batch["chord"], batch["place"]
        notes, chords = ((batch[kind] - mean) * scale for kind, (mean, scale) in self._scales.items())
        note = layers["note"](self._dropped(notes, _NOTE_DROPOUT)).relu()
        sizes = torch.bincount(chord)[:, None]
        mean = _sums(note, chord) / sizes
        outer = note.index_select(0, batch["top"]), note.index_select(0, batch["bottom"])
        state = layers["chord"](torch.cat([self._dropped(chords, _CHORD_DROPOUT), *outer, mean], 1))
        if self.training:
            state = state + self._codes(batch["work"]).index_select(0, batch["passage"])
        # Passages lie side by side, the short ones filled out with silence.
        shape = (int(batch["passage"][-1]) + 1, -1)
        size = shape[0] * int(batch["longest"])
        there = torch.zeros(size).index_fill(0, place, 1.0).view(*shape, 1)
        state = torch.zeros(size, state.shape[1]).index_copy(0, place, state).view(*shape, state.shape[1])
        for block, reach in enumerate(DILATIONS):
            padded = functional.pad(state if size == len(place) else state * there, (0, 0, reach, reach))
            seen = layers[f"look{block}"](torch.cat([padded[:, : -2 * reach], state, padded[:, 2 * reach :]], 2))
            state = state + layers[f"add{block}"](self._dropped(seen.relu(), _DROPOUT))
        state = self._dropped(state.view(size, -1).index_select(0, place), _DROPOUT)
        own = layers["note_again"](self._dropped(notes, _OWN_DROPOUT))
        note = layers["note_last"]((own + layers["context"](state).index_select(0, chord)).relu())
        for block in range(NOTE_BLOCKS):
            beside = note.index_select(0, batch["before"]), note.index_select(0, batch["after"])
            around = torch.cat([note, *beside, (_sums(note, chord) / sizes).index_select(0, chord)], 1)
            seen = layers[f"note_look{block}"](around).relu()
            note = note + layers[f"note_add{block}"](self._dropped(seen, _DROPOUT))
        return layers["note_out"](note.relu()), layers["chord_out"](layers["chord_last"](state).relu())

    def _codes(self, work: Tensor) -> Tensor:
        """Each work has a code for what is peculiar to it, so that the layers need not learn to recognise it.

        Some passages get none, as all music does after the training.
        """
        return self.codes[work] * torch.from_numpy(self._random.random((len(work), 1)) < _CODED_SHARE)

    def _dropped(self, values: Tensor, share: float) -> Tensor:
        """Dropout from a stock of noise: drawing it afresh would take a third of the time."""
        if not self.training:
            return values
        mask, count = self._masks[share], values.numel()
        mask = mask.repeat(count // len(mask) + 1) if count >= len(mask) else mask
        start = int(self._random.integers(len(mask) - count))
        return values * mask[start : start + count].view(values.shape)

    def exported(self) -> Network:
        """With the standardising folded into the layers that read features."""
        weights, network = self.state_dict(), {}
        for name in self.layers:
            layer = torch.cat([weights[f"layers.{name}.weight"].T, weights[f"layers.{name}.bias"][None]])
            if kind := {"note": "notes", "note_again": "notes", "chord": "chords"}.get(name):
                mean, scale = self._scales[kind]
                layer[: len(mean)] *= scale[:, None]
                layer[-1] -= mean @ layer[: len(mean)]
            network[name] = layer.numpy()
        return network


def fit_network(
    examples: Sequence[TrainingExample], shares: np.ndarray, steps: int, ticks: Iterable[int], seed: int
) -> Network:
    """`shares` has two rows: how often each example is drawn early on, and late. `ticks` counts up to `steps`."""
    random = np.random.default_rng(seed)
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    module = TorchNetwork(examples, random)
    with torch.no_grad():
        for name, weight in module.named_parameters():
            weight *= 0.3 if "add" in name else 1.0  # each block starts by changing little
    optimiser = torch.optim.AdamW(module.parameters(), betas=(0.9, 0.98), weight_decay=_WEIGHT_DECAY, fused=True)
    for step in ticks:
        optimiser.param_groups[0]["lr"] = _LEARNING_RATE * min((step + 1) / _WARM_STEPS, 1.0) * (1 - step / steps)
        drawn = random.choice(len(examples), _PASSAGES, p=shares[int(step >= _EARLY_SHARE * steps)])
        passages = [_passage(examples[at], random) for at in drawn]
        batch = batch_of(passages)
        optimiser.zero_grad()
        _loss(batch, *module(batch)).backward()
        nn.utils.clip_grad_norm_(module.parameters(), 1.0, foreach=True)
        optimiser.step()
    torch.set_flush_denormal(False)
    return module.exported()


def _passage(example: TrainingExample, random: np.random.Generator) -> tuple[TrainingExample, int, int]:
    """Openings and endings are drawn more than their share, since each piece has only one."""
    count, beyond = len(example.chord_targets), _PASSAGE_CHORDS // 4
    last_start = max(count - _PASSAGE_CHORDS, 0)
    start = min(max(int(random.integers(-beyond, last_start + beyond)), 0), last_start)
    return example, start, min(start + _PASSAGE_CHORDS, count)


def batch_of(passages: Sequence[tuple[TrainingExample, int, int]]) -> Batch:
    """From (example, first chord, end chord)."""
    columns = defaultdict(list)
    longest = max(end - start for _, start, end in passages)
    notes_before = chords_before = beats_before = 0
    for number, (example, start, end) in enumerate(passages):
        inputs, notes, chords = (
            example.inputs.passage(start, end),
            example.inputs.notes_of(start, end),
            slice(start, end),
        )
        beat = np.unique(np.floor(example.edges[chords] + 1e-6), return_inverse=True)[1]
        for name, column in {
            "notes": inputs.notes,
            "note_targets": example.note_targets[notes],
            "note_weights": example.note_weights[notes],
            "chord": inputs.chord + chords_before,
            "before": inputs.before + notes_before,
            "after": inputs.after + notes_before,
            "chords": inputs.chords,
            "chord_targets": example.chord_targets[chords],
            "chord_weights": example.chord_weights[chords],
            "top": inputs.top + notes_before,
            "bottom": inputs.bottom + notes_before,
            "work": np.array([example.work]),
            "passage": np.full(end - start, number),
            "place": number * longest + np.arange(end - start),
            "beat": beat + beats_before,
            "beats": np.diff(example.edges[start : end + 1]).astype(np.float32),
        }.items():
            columns[name].append(column)
        notes_before += notes.stop - notes.start
        chords_before += end - start
        beats_before += beat[-1] + 1
    batch = {name: torch.from_numpy(np.concatenate(parts)) for name, parts in columns.items()}
    return batch | {"longest": torch.tensor(longest)}


def _loss(batch: Batch, notes: Tensor, chords: Tensor) -> Tensor:
    passage, weights = batch["passage"], batch["chord_weights"]
    owner, error = passage[batch["chord"]], notes - batch["note_targets"]
    error = error - torch.tensor(_NOTES_FORGIVEN) * _means(error, batch["note_weights"], owner)[owner]
    of_notes = (batch["note_weights"] * error**2).sum()

    # Tempo counts twice: chord by chord, and beat by beat.
    error = chords[:, 0] - batch["chord_targets"][:, 0]
    error = (error - _STRETCH_FORGIVEN * _means(error, weights[:, 0], passage)[passage]) * weights[:, 0].sqrt()
    errors = error, _means(error, batch["beats"] * (weights[:, 0] > 0), batch["beat"])
    of_tempo = sum(functional.huber_loss(one, torch.zeros_like(one), delta=_STRETCH_OUTLIER) for one in errors)

    of_pedal = functional.binary_cross_entropy_with_logits(
        chords[:, 1:], batch["chord_targets"][:, 1:], weights[:, 1:], reduction="sum"
    )
    return (of_notes + of_pedal) / len(chords) + _STRETCH_WEIGHT * of_tempo


def _sums(values: Tensor, group: Tensor) -> Tensor:
    return torch.zeros(int(group[-1]) + 1, *values.shape[1:]).index_add(0, group, values)


def _means(values: Tensor, weights: Tensor, group: Tensor) -> Tensor:
    return _sums(values * weights, group) / (_sums(weights, group) + 1e-6)
