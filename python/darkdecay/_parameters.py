"""From Python values and .ini files to the solver's keys, whose values are text."""

import numbers
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._tables import is_path, name_of, tabulate

Source = Mapping[str, Any] | str | os.PathLike[str]

#: The most keys that one warning names.
MOST_NAMED = 12


class Key(NamedTuple):
    name: str
    other_spellings: list[str]
    has_log10: bool
    section: str
    quantity: str  # Keys that set the same quantity exclude each other.
    needs: str
    table_count: int  # How many files of numbers it may name.


#: Every spelling of every key that the solver honours.
KEYS = {
    spelling: key
    for key in (Key(*row) for row in _core.describe_keys())
    for spelling in (
        key.name,
        *key.other_spellings,
        *(prefix + key.name for prefix in ("log10_", "Log10_") if key.has_log10),
    )
}


class Entry(NamedTuple):
    key: str
    value: str
    origin: str = ""  # "file:line", for messages.
    folder: str = ""  # Relative paths in the value start here.
    tables: tuple[bytes, ...] = ()  # The files that the value names, as they were when it was read.


class IdleKey(NamedTuple):
    """A given key that has no effect; include/darkdecay/keys.hpp has the details."""

    key: str
    reason: str
    misleading: bool
    warned: bool
    because_of: list[str]


def main_spelling(key: str) -> str:
    """One name for all spellings of a key, its logarithm's included."""
    return KEYS[key].name if key in KEYS else key


def as_text(key: str, value: Any) -> str:
    """The value as an .ini file would have it. Numbers keep all their digits, and None is the default."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if type(value) is float:  # A chain's usual case, which the abstract classes below would be slow to find.
        return repr(value)
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, list | tuple | range):
        if len(value) == 0 or any(item is None or isinstance(item, list | tuple) for item in value):
            raise _core.InputError(f"{key} = {value!r} is not a flat list of one or more values")
        return ",".join(as_text(key, item) for item in value)
    raise _core.InputError(f"{key} is a {type(value).__name__}; give a number, text, a bool or a list")


def _from_core(parameters: _core.Parameters) -> list[Entry]:
    return [
        Entry(os.fsdecode(key), os.fsdecode(value), os.fsdecode(origin), os.fsdecode(folder), tuple(tables))
        for key, value, origin, folder, tables in parameters.entries()
    ]


def entry_of(key: str, value: Any) -> Entry:
    """A key that names tables also takes an array or a function for each, and holds their contents."""
    count = KEYS[key].table_count if key in KEYS else 0
    if count == 0 or value is None:
        return Entry(key, as_text(key, value))
    is_list = (
        count > 1
        and isinstance(value, list | tuple)
        and all(is_path(item) or callable(item) or np.ndim(item) == 2 for item in value)
    )
    items = list(value) if is_list else [value]
    tables = [b"" if is_path(item) else tabulate(key, item) for item in items]
    names = [name_of(key, table) if table else item for item, table in zip(items, tables, strict=True)]
    entry = Entry(key, as_text(key, names), tables=tuple(tables))
    return entry._replace(tables=_from_core(to_core([entry]).self_contained())[0].tables)


def read(source: Source) -> list[Entry]:
    """The entries of a mapping, or of the .ini file at a path. They hold the tables that they name."""
    if isinstance(source, Mapping):
        return [entry_of(str(key), value) for key, value in source.items()]
    path = os.fsencode(source)
    entries = _from_core(_core.Parameters.from_file(path).self_contained())
    if not entries and not path.endswith(b".pre"):
        raise _core.InputError(f"{os.fsdecode(path)} has no line of the form key = value")
    return [entry._replace(folder=os.path.abspath(entry.folder)) for entry in entries]


def override(entries: Iterable[Entry], changes: Iterable[Entry]) -> list[Entry]:
    """`changes`, and those of `entries` that they do not replace."""
    changes = list(changes)
    replaced = {main_spelling(entry.key) for entry in changes}
    return [entry for entry in entries if main_spelling(entry.key) not in replaced] + changes


def to_core(entries: Iterable[Entry]) -> _core.Parameters:
    parameters = _core.Parameters()
    codec = sys.getfilesystemencoding(), sys.getfilesystemencodeerrors()  # As os.fsencode, at half its cost.
    for key, value, origin, folder, tables in entries:
        parameters.add(
            key.encode(*codec), value.encode(*codec), origin.encode(*codec), folder.encode(*codec), tables
        )
    return parameters


def idle_keys(entries: Iterable[Entry]) -> list[IdleKey]:
    return [
        IdleKey(os.fsdecode(key), os.fsdecode(reason), misleading, warned, because_of)
        for key, reason, misleading, warned, because_of in to_core(entries).keys_without_effect()
    ]


def idle_key_warnings(entries: Iterable[Entry]) -> list[str]:
    """One line for the keys that seem to ask for physics, and that the command would only list in a note."""
    keys = [idle for idle in idle_keys(entries) if idle.misleading and not idle.warned]
    if len(keys) > 1:
        names = ", ".join(idle.key for idle in keys[:MOST_NAMED])
        rest = f" and {len(keys) - MOST_NAMED} more" if len(keys) > MOST_NAMED else ""
        return [f"{names}{rest} have no effect: darkdecay lacks their physics"]
    return [f"{idle.key} {idle.reason}" for idle in keys]
