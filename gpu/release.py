"""Which sampler this is. A version number cannot say, since a checkout changes between releases."""

import hashlib
from importlib import metadata
from pathlib import Path


def version() -> str:
    try:
        return metadata.version("abp-steady")
    except metadata.PackageNotFoundError:
        return "not installed"


def _fingerprint() -> str:
    """A digest of all of this package's source. It is read as text, so that line endings do not count."""
    digest = hashlib.sha256()
    folder = Path(__file__).parent
    sources = [*folder.rglob("[!.]*.py"), *folder.rglob("[!.]*.cu")]
    for path in sorted(sources, key=Path.as_posix):
        digest.update(path.read_text(encoding="utf-8").encode())
    return digest.hexdigest()[:12]


# Taken on import, so that they describe the code that runs, even if the files are upgraded under it.
FINGERPRINT = _fingerprint()
RELEASE = f"{version()} (source {FINGERPRINT})"
