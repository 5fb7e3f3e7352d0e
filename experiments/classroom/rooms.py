"""The rooms file. Every change is in it before anyone is told that it was made."""

import secrets
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pydantic import BaseModel, ValidationError

from herders.experiments.game.room import Pasture, Refused, Room, Seat, Setup, new_code
from herders.inputs.errors import HerdersError, InputError

FORMAT_VERSION = 1
MAX_ROOMS = 50
_OURS = int.from_bytes(b"Herd")  # SQLite's application_id
_NEW_FILE = """
    BEGIN;
    PRAGMA application_id = {ours};
    PRAGMA user_version = {version};
    CREATE TABLE teacher (secret TEXT NOT NULL);
    INSERT INTO teacher VALUES ('{secret}');
    CREATE TABLE parts (
        room TEXT, kind TEXT, number INTEGER, state TEXT NOT NULL, PRIMARY KEY (room, kind, number)
    );
    COMMIT;
"""


class Rooms:
    """All rooms by code, in memory and in SQLite. Without a `path` they end with the process."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self.on_news: Callable[[], None] = lambda: None  # a change that others than its maker see
        self._last_found: dict[str, tuple[str, int]] = {}  # where `find` looks first
        try:
            if path is not None and not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                path.touch(0o600)  # it holds the teacher's secret
            self._file = sqlite3.connect(path or ":memory:", timeout=1, check_same_thread=False)
            self._open()
        except (OSError, sqlite3.Error, ValidationError) as error:
            if getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY":
                raise InputError(f"{path}: another classroom is using it; stop that one") from None
            reason = error.strerror if isinstance(error, OSError) else str(error).splitlines()[0]
            raise InputError(f"{path}: cannot be used ({reason}); give another --rooms") from None

    def _open(self) -> None:
        def first(query: str) -> object:
            return self._file.execute(query).fetchone()[0]

        self._file.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
        if not first("SELECT count(*) FROM sqlite_master"):
            new = {"ours": _OURS, "version": FORMAT_VERSION, "secret": secrets.token_urlsafe(18)}
            self._file.executescript(_NEW_FILE.format(**new))
        if first("PRAGMA application_id") != _OURS:
            raise InputError(f"{self.path}: not a rooms file of herders; give another --rooms")
        if (saved := first("PRAGMA user_version")) != FORMAT_VERSION:
            raise InputError(f"{self.path}: saved in the later format {saved}; upgrade herders")
        for pragma in ("journal_mode = WAL", "synchronous = NORMAL", "secure_delete = ON"):
            self._file.execute(f"PRAGMA {pragma}")
        self.secret = str(first("SELECT secret FROM teacher"))
        codes = self._file.execute("SELECT room FROM parts WHERE kind = 'setup' ORDER BY rowid")
        self.by_code = {code: self._read(code) for (code,) in codes.fetchall()}

    def close(self) -> None:
        self._file.close()

    def _read(self, code: str) -> Room:
        def states(kind: str) -> list[str]:
            query = "SELECT state FROM parts WHERE room = ? AND kind = ? ORDER BY number"
            return [state for (state,) in self._file.execute(query, (code, kind))]

        return Room(
            Setup.model_validate_json(states("setup")[0]),
            [Seat.model_validate_json(state) for state in states("seat")],
            [Pasture.model_validate_json(state) for state in states("pasture")],
        )

    def free_code(self) -> str:
        if len(self.by_code) >= MAX_ROOMS:
            raise Refused(f"There are {MAX_ROOMS} rooms, which is the most. Delete one first.")
        return next(code for code in iter(lambda: new_code(4), "") if code not in self.by_code)

    def add(self, room: Room) -> None:
        self._write(room, None)
        self.by_code[room.setup.code] = room

    def delete(self, room: Room) -> None:
        with self._file:
            self._file.execute("DELETE FROM parts WHERE room = ?", (room.setup.code,))
        del self.by_code[room.setup.code]
        self._settle()

    def find(self, key: str, value: str) -> tuple[Room, Seat] | None:
        """The seat with this `code` or `token`."""
        code, number = self._last_found.get(value, ("", 0))
        room = self.by_code.get(code)
        if room and (seat := room.seats.get(number)) and getattr(seat, key) == value:
            return room, seat
        for room in self.by_code.values():
            for seat in room.seats.values():
                if getattr(seat, key) == value:
                    self._last_found[value] = room.setup.code, seat.number
                    return room, seat
        return None

    @contextmanager
    def changing(self, room: Room, seat: Seat | None = None) -> Iterator[None]:
        """Save the room afterwards, or only one seat's part. On a failure, go back to the file."""
        try:
            yield
            self._write(room, seat)
        except Refused:
            raise
        except BaseException:
            self.by_code[room.setup.code] = self._read(room.setup.code)
            raise
        if seat is None or room.setup.phase == "over":
            self._settle()
        elif seat.shared:
            self.on_news()

    def _settle(self) -> None:
        """Empty the log into the file. That outlasts a power cut, and leaves no removed name."""
        with suppress(sqlite3.Error):  # the log still has it all
            self._file.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        self.on_news()

    def _write(self, room: Room, only: Seat | None) -> None:
        parts: list[tuple[str, int, BaseModel]] = [("setup", 0, room.setup)]
        parts += [("seat", s.number, s) for s in ([only] if only else room.seats.values())]
        pastures = enumerate(room.pastures)
        parts += [("pasture", n, each) for n, each in pastures if not only or n == only.pasture]
        code = room.setup.code
        rows = [(code, kind, number, part.model_dump_json()) for kind, number, part in parts]
        try:
            with self._file:
                if only is None:
                    self._file.execute("DELETE FROM parts WHERE room = ?", (code,))
                self._file.executemany("REPLACE INTO parts VALUES (?, ?, ?, ?)", rows)
        except sqlite3.Error as error:
            raise HerdersError(f"The rooms file cannot be written ({error}).") from None
