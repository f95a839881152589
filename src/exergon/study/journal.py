"""A study's readings on disk, as they come. A run that is started again solves only the designs that are not there."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from exergon.errors import InputError
from exergon.study.description import Design
from exergon.study.readings import Reading

NAME = "trials.sqlite"
_FORMAT = 1


class Journal:
    """Readings of other models or criteria stay in the file under their own fingerprints, and are never used.

    Without a ``folder`` it is a temporary file, which keeps a long sweep out of memory.
    """

    def __init__(self, folder: Path | None, fingerprint: str) -> None:
        self._file = folder / NAME if folder else None
        with self._explaining():
            self._db = db = sqlite3.connect(self._file or "", timeout=1.0)
            db.executescript("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;")
            if (found := db.execute("PRAGMA user_version").fetchone()[0]) > _FORMAT:
                raise InputError(f"this has format {found}, which needs a newer Exergon", file=str(self._file))
            db.executescript(
                f"""PRAGMA user_version = {_FORMAT};
                CREATE TABLE IF NOT EXISTS studies (id INTEGER PRIMARY KEY, fingerprint TEXT UNIQUE);
                CREATE TABLE IF NOT EXISTS trials (study INTEGER, design TEXT, reading TEXT, UNIQUE (study, design));"""
            )
            with db:
                db.execute("INSERT OR IGNORE INTO studies (fingerprint) VALUES (?)", [fingerprint])
            self._id = db.execute("SELECT id FROM studies WHERE fingerprint = ?", [fingerprint]).fetchone()[0]
            counts = dict(db.execute("SELECT study = ?, count(*) FROM trials GROUP BY 1", [self._id]))
            self.found, self.foreign = counts.get(1, 0), counts.get(0, 0)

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
            raise InputError(message, file=str(self._file or "")) from None

    def get(self, design: Design) -> Reading | None:
        with self._explaining():
            query = "SELECT reading FROM trials WHERE study = ? AND design = ?"
            row = self._db.execute(query, (self._id, json.dumps(design))).fetchone()
        return Reading(**json.loads(row[0])) if row else None

    def add(self, readings: Iterable[tuple[Design, Reading]]) -> None:
        rows = (
            (self._id, json.dumps(design), json.dumps({key: value for key, value in each._asdict().items() if value}))
            for design, each in readings
        )
        with self._explaining(), self._db:
            self._db.executemany("INSERT OR IGNORE INTO trials VALUES (?, ?, ?)", rows)

    def close(self) -> None:
        self._db.close()
