"""Zips a workbook with quicker compression than XlsxWriter uses. That library has no setting for it."""

import os
import time
import zipfile
from typing import Any, BinaryIO

import xlsxwriter
from xlsxwriter.packager import Packager

_LEVEL = 2  # of zlib; the usual 6 takes three times as long, for a file that is a sixth smaller
_FIXED_DAY = (1980, 1, 31, 0, 0, 0, 0, 0, -1)  # as XlsxWriter dates the parts, by which an untouched book is known


class _LightPackager(Packager):  # type: ignore[misc]
    """This packager zips the parts itself, and leaves none to XlsxWriter."""

    def __init__(self, stream: BinaryIO) -> None:
        super().__init__()
        self._stream = stream

    def _create_package(self) -> list[object]:
        parts, stamp = super()._create_package(), time.mktime(_FIXED_DAY)
        with zipfile.ZipFile(self._stream, "w", zipfile.ZIP_DEFLATED, compresslevel=_LEVEL) as archive:
            for path, name, _ in parts:
                os.utime(path, (stamp, stamp))
                archive.write(path, name)
        return []


class LargeWorkbook(xlsxwriter.Workbook):  # type: ignore[misc]
    """This workbook is put together in the files of a ``scratch`` folder, which the caller removes."""

    def __init__(self, stream: BinaryIO, scratch: str) -> None:
        super().__init__(os.path.join(scratch, "empty.zip"), {"tmpdir": scratch})
        self._stream = stream

    def _get_packager(self) -> Any:
        return _LightPackager(self._stream)
