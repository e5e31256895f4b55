"""A checksum in a picture's or a page's metadata, which shows that we wrote it and that nobody has edited it since."""

import re
import zlib
from pathlib import Path

BLANK = "abp-steady 00000000"  # to put in the metadata; in a PNG file, as its Software
FILLED = re.compile(rb"abp-steady ([0-9a-f]{8})")
LARGEST = 2**28  # bytes; ours are far smaller


def sealed(content: bytes) -> bytes:
    """With the blank filled in. Its length stays, so offsets within the file do too."""
    return content.replace(_seal(content, 0), _seal(content, zlib.crc32(content)), 1)


def is_sealed(path: Path) -> bool:
    if path.stat().st_size > LARGEST:
        return False
    content = path.read_bytes()
    found = FILLED.search(content)
    if not found:
        return False
    checksum = int(found[1], 16)
    return zlib.crc32(content.replace(_seal(content, checksum), _seal(content, 0), 1)) == checksum


def _seal(content: bytes, checksum: int) -> bytes:
    text = b"abp-steady %08x" % checksum
    if content.startswith(b"\x89PNG"):  # each of its chunks ends in a checksum of its own
        return text + zlib.crc32(b"tEXtSoftware\0" + text).to_bytes(4)
    return text
