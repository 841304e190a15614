"""Keeps uploads and their results in a private folder, under unguessable names, bounded in size and in age."""

import io
import secrets
import shutil
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

TOTAL_BYTES = 2 * 2**30
MOST_UPLOADS = 1_000
IDLE_SECONDS = 3600


class StoreFull(Exception):
    """The store has reached its limit of bytes or of uploads."""

    def __str__(self) -> str:
        return "The server holds as many files as it may. Try again later, or use the command line for a large plan."


class UploadGone(Exception):
    """The upload has expired, was removed or is someone else's; the three are not told apart."""

    def __str__(self) -> str:
        return "That file is no longer on the server. Upload it again."


@dataclass
class Upload:
    """An upload is one user's files for one plan, with the results that were made of them."""

    token: str
    owner: str
    name: str
    """This is the client's name for the file. It is shown, and never used as a path."""
    folder: Path
    used: float
    sizes: dict[str, int] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    """This has the key of each file that was sent, by the client's name for it."""
    jobs: dict[str, Any] = field(default_factory=dict)
    """This has the latest job for each format."""


class _QuotaFile(io.FileIO):
    """This is a new file that charges each write to the store's quota first."""

    def __init__(self, path: Path, charge: Callable[[int], None]) -> None:
        super().__init__(path, "xb")
        self._charge = charge

    def write(self, data: Any) -> int:
        self._charge(len(data))
        return super().write(data)


class Store:
    """The store holds every upload, and removes those that have been idle too long."""

    def __init__(self, total_bytes: int = TOTAL_BYTES, clock: Callable[[], float] = time.monotonic) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="planner-"))  # readable by this user alone
        self._free, self._clock = total_bytes, clock
        self._uploads: dict[str, Upload] = {}
        self._lock = threading.RLock()

    def add(self, owner: str, name: str) -> Upload:
        self.expire()
        with self._lock:
            if len(self._uploads) >= MOST_UPLOADS:
                raise StoreFull
            token = secrets.token_hex(24)
            (self.folder / token).mkdir(mode=0o700)
            self._uploads[token] = Upload(token, owner, name, self.folder / token, self._clock())
            return self._uploads[token]

    def find(self, token: str, owner: str) -> Upload:
        self.expire()
        with self._lock:
            upload = self._uploads.get(token)
            if upload is None or not secrets.compare_digest(upload.owner.encode(), owner.encode()):
                raise UploadGone
            upload.used = self._clock()
            return upload

    def create(self, upload: Upload, key: str) -> BinaryIO:
        """Open a new file of this upload. Writing to it raises ``StoreFull`` at the bound."""

        def charge(size: int) -> None:
            with self._lock:
                if key not in upload.sizes:
                    raise UploadGone
                if size > self._free:
                    raise StoreFull
                self._free -= size
                upload.sizes[key] += size

        with self._lock:
            if upload.token not in self._uploads:
                raise UploadGone
            upload.sizes[key] = 0
            return io.BufferedWriter(_QuotaFile(upload.folder / key, charge), 2**18)

    def discard(self, upload: Upload, key: str) -> None:
        with self._lock, suppress(OSError):
            self._free += upload.sizes.pop(key, 0)
            (upload.folder / key).unlink()

    def remove(self, upload: Upload) -> None:
        with self._lock:
            self._uploads.pop(upload.token, None)
            self._free += sum(upload.sizes.values())
            upload.sizes.clear()
            upload.jobs.clear()
            shutil.rmtree(upload.folder, ignore_errors=True)

    def expire(self) -> None:
        with self._lock:
            for upload in [found for found in self._uploads.values() if self._clock() - found.used > IDLE_SECONDS]:
                self.remove(upload)

    def close(self) -> None:
        with self._lock:
            for upload in list(self._uploads.values()):
                self.remove(upload)
            shutil.rmtree(self.folder, ignore_errors=True)
