"""What a configured server remembers over a restart: how it has come to differ from its configuration."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...rules.formats import check_keys, check_version
from ...rules.parameter import Loaded, Value
from ...score import InputError
from ...score.files import naming
from ...score.saving import set_aside
from ...score.textfile import read_toml
from ..library import Library
from ..live.knobs import Control
from ..presets import assignment_lines, checked, toml_value
from ..settings import Assignments, Settings
from ..table import Table
from .setup import Setup, read_knobs

VERSION = 1


@dataclass(frozen=True)
class Memory:
    score: str = ""  # its path
    piece: int = 0  # in the set list, from 1
    preset_name: str = ""
    preset: Assignments | None = None  # its settings, so that the preset's own file is not needed
    settings: Assignments = field(default_factory=dict)
    knobs: Mapping[Control, str] = field(default_factory=dict)  # "" for one that has been untied

    @classmethod
    def of(
        cls, setup: Setup, settings: Settings, knobs: Mapping[Control, str], score: Path | None, piece: int
    ) -> Memory:
        usual = setup.settings
        chosen = settings.preset_chosen and settings.preset is not usual.preset
        base = usual.with_preset("", settings.preset) if chosen else usual
        return cls(
            str(score.absolute()) if score else "",
            piece,
            settings.preset_name if chosen else "",
            settings.preset if chosen else None,
            {name: value for name, value in settings.changes.items() if not same(value, base.changes.get(name))},
            {one: knobs.get(one, "") for one in {**setup.knobs, **knobs} if knobs.get(one) != setup.knobs.get(one)},
        )

    def over(self, setup: Setup) -> tuple[Settings, dict[Control, str]]:
        settings = setup.settings if self.preset is None else setup.settings.with_preset(self.preset_name, self.preset)
        knobs = {control: target for control, target in {**setup.knobs, **self.knobs}.items() if target}
        return settings.with_changes(self.settings), knobs

    def yielding(self, before: Setup, after: Setup) -> Memory:
        """Without what one configuration sets otherwise than another: the newer word counts."""
        old, new = before.settings, after.settings
        edited = {
            name for name in {*old.changes, *new.changes} if not same(old.changes.get(name), new.changes.get(name))
        }
        edited |= {"tempo", "bpm"} if edited & {"tempo", "bpm"} else set()
        memory = self
        if old.preset_name != new.preset_name:
            edited |= {name for name in self.settings if new.table.find(name).scope == "style"}
            memory = replace(self, preset=None, preset_name="")
        settings = {name: value for name, value in self.settings.items() if name not in edited}
        settings |= {name: value for name, value in new.changes.items() if name in edited and memory.preset is not None}
        knobs = {one: tied for one, tied in self.knobs.items() if before.knobs.get(one) == after.knobs.get(one)}
        return replace(memory, settings=settings, knobs=knobs)

    def text(self, table: Table, folder: Path) -> str:
        text = f"version = {VERSION}\nscore = {toml_value(self.score)}\npiece = {self.piece}\n"
        if self.preset is not None:
            text += f"preset-name = {toml_value(self.preset_name)}\n"
            text += f"\n[preset]\n{assignment_lines(table, self.preset, folder)}"
        knobs = "".join(
            f"{toml_value(str(control))} = {toml_value(target)}\n" for control, target in self.knobs.items()
        )
        return f"{text}\n[settings]\n{assignment_lines(table, self.settings, folder)}\n[knobs]\n{knobs}"

    @classmethod
    def read(cls, path: Path, table: Table, remark: Callable[[str], None]) -> Memory:
        """A file that cannot be read whole is set aside, and what can be read of it is used."""
        if not path.exists():
            return cls()
        faults: list[str] = []
        try:
            memory = cls._parse(path, table, faults)
        except InputError as error:
            memory, faults = cls(), [str(error)]
        if faults:
            with contextlib.suppress(OSError):
                remark(f"{faults[0]}; the saved state is kept as {set_aside(path).name}")
        return memory

    @classmethod
    def _parse(cls, path: Path, table: Table, faults: list[str]) -> Memory:
        document = read_toml(path)
        kinds = {
            "version": int,
            "score": str,
            "piece": int,
            "preset-name": str,
            "preset": dict,
            "settings": dict,
            "knobs": dict,
        }
        with naming(path):
            check_version(document, VERSION)
            check_keys(document, kinds)
            if not all(type(value) is kinds[key] for key, value in document.items()):
                raise InputError("is damaged")

        def values(section: str) -> dict[str, Value]:
            found = {}
            for name, raw in document.get(section, {}).items():
                try:
                    found[name] = checked(table, name, raw, Library().trusted(), path.parent)
                except InputError as error:
                    faults.append(f"{path}: {name}: {error}")
            return found

        knobs: dict[Control, str] = {}
        for control, target in document.get("knobs", {}).items():
            try:
                knobs |= read_knobs(table, {control: target}) if target else {Control.parse(control): ""}
            except InputError as error:
                faults.append(f"{path}: {error}")
        preset = values("preset") if "preset" in document else None
        score, piece, name = document.get("score", ""), document.get("piece", 0), document.get("preset-name", "")
        return cls(score, piece, name, preset, values("settings"), knobs)


def same(one: Value | None, other: Value | None) -> bool:
    return one.path == other.path if isinstance(one, Loaded) and isinstance(other, Loaded) else one == other
