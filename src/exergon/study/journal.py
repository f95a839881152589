"""A study's readings on disk, as they come. A run that is started again solves only the designs that are not there."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from exergon.errors import InputError
from exergon.study.description import Design, ExactSlopes
from exergon.study.readings import Part, Reading

NAME = "trials.sqlite"
_FORMAT = 1
_ASKED_AT_ONCE = 900
"""Designs. Old versions of SQLite take 999 parameters."""
_WAIT_FOR_LOCK = 1.0
"""Seconds. A run holds the lock until it ends, so there is no use in waiting long."""


def _as_json(reading: Reading) -> str:
    return json.dumps({key: value for key, value in vars(reading).items() if value})


def _from_json(text: str) -> Reading:
    fields = json.loads(text)
    if "parts" in fields:
        fields["parts"] = {name: Part(*numbers) for name, numbers in fields["parts"].items()}
    return Reading(**fields)


def check_journal(folder: Path) -> None:
    """A study would add its tables to any database of this name. What is no database, it refuses by itself."""
    file = folder / NAME
    if not file.is_file():
        return
    address = f"{file.resolve().as_uri()}?immutable=1"
    with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as database:
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        columns = [name for _, name, *_ in database.execute("PRAGMA table_info(studies)")]
        if tables and "fingerprint" not in columns:
            message = "this is another program's database; move it away, or choose another folder"
            raise InputError(message, file=str(file))


class Journal:
    """Readings of other models or criteria stay in the file under their own fingerprints, and are never used."""

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self._file = folder / NAME
        with self._explaining():
            self._db = sqlite3.connect(self._file, timeout=_WAIT_FOR_LOCK)
            self._prepare()
            with self._db:
                self._db.execute("INSERT OR IGNORE INTO studies (fingerprint) VALUES (?)", [fingerprint])
            self._id = self._value_of("SELECT id FROM studies WHERE fingerprint = ?", fingerprint)
            self.found = self._value_of("SELECT count(*) FROM trials WHERE study = ?", self._id)
            """How many of this study's trials the file had; ``foreign`` counts those of other studies."""
            self.foreign = self._value_of("SELECT count(*) FROM trials WHERE study != ?", self._id)

    def _prepare(self) -> None:
        self._db.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
        )
        if (found := self._value_of("PRAGMA user_version")) > _FORMAT:
            raise InputError(f"this has format {found}, which needs a newer Exergon", file=str(self._file))
        self._db.executescript(
            f"""PRAGMA user_version = {_FORMAT};
            CREATE TABLE IF NOT EXISTS studies (id INTEGER PRIMARY KEY, fingerprint TEXT UNIQUE);
            CREATE TABLE IF NOT EXISTS trials (study INTEGER, design TEXT, reading TEXT, UNIQUE (study, design));
            CREATE TABLE IF NOT EXISTS slopes (study INTEGER, design TEXT, slopes TEXT, UNIQUE (study, design));"""
        )

    def _value_of(self, query: str, *parameters: str | int) -> int:
        return int(self._db.execute(query, parameters).fetchone()[0])

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            if "locked" in str(error):
                message = "another run is using this folder"
            elif "not a database" in str(error) or "malformed" in str(error):
                message = "this is not a record of trials, or it is damaged; move it away to start afresh"
            else:
                message = (
                    f"cannot store a trial: {error}. Those stored are safe, and the same command goes on from them"
                )
            raise InputError(message, file=str(self._file)) from None

    def get(self, designs: Sequence[Design]) -> dict[Design, Reading]:
        """Those of them that the file had when it was opened. Of those added since, it may give some."""
        readings = {}
        for start in range(0, len(designs) if self.found else 0, _ASKED_AT_ONCE):
            by_key = {json.dumps(design): design for design in designs[start : start + _ASKED_AT_ONCE]}
            query = f"SELECT design, reading FROM trials WHERE study = ? AND design IN ({','.join('?' * len(by_key))})"
            with self._explaining():
                rows = self._db.execute(query, (self._id, *by_key)).fetchall()
            readings.update({by_key[key]: _from_json(text) for key, text in rows})
        return readings

    def add(self, readings: Iterable[tuple[Design, Reading]]) -> None:
        rows = ((self._id, json.dumps(design), _as_json(reading)) for design, reading in readings)
        with self._explaining(), self._db:
            self._db.executemany("INSERT OR IGNORE INTO trials VALUES (?, ?, ?)", rows)

    def get_slopes(self, key: Sequence[object]) -> ExactSlopes | None:
        """The ``key`` is a design, with the variables that the slopes were asked by."""
        with self._explaining():
            query = "SELECT slopes FROM slopes WHERE study = ? AND design = ?"
            row = self._db.execute(query, (self._id, json.dumps(key))).fetchone()
        return ExactSlopes(*json.loads(row[0])) if row else None

    def add_slopes(self, key: Sequence[object], slopes: ExactSlopes) -> None:
        row = self._id, json.dumps(key), json.dumps(slopes)
        with self._explaining(), self._db:
            self._db.execute("INSERT OR IGNORE INTO slopes VALUES (?, ?, ?)", row)

    def close(self) -> None:
        self._db.close()
