"""Which code makes runs here. An editable installation lets anyone change it under one version."""

from functools import cache
from importlib import metadata
from pathlib import Path

from herders.inputs.settings.fingerprint import digest

ROOT = Path(__file__).parents[2]

# All that a worker loads to run a block. Theory is among it, as it gives an agreement its quota.
SOURCES = (
    *("abm/**/*.py", "inputs/**/*.py", "analysis/theory/**/*.py", "analysis/metrics.py"),
    *("experiments/batches/*.py", "experiments/building.py", "experiments/plugins.py"),
)


def sources() -> list[str]:
    """The files that decide runs. Copies that Python cannot import are not among them."""
    found = (file.relative_to(ROOT) for pattern in SOURCES for file in ROOT.glob(pattern))
    modules = (file for file in found if all(map(str.isidentifier, file.with_suffix("").parts)))
    return sorted(file.as_posix() for file in modules)


@cache
def code() -> str:
    """A digest of those files, as they were when this process first asked."""
    return digest("".join((ROOT / file).read_text("utf-8") for file in sources()))


@cache
def edition() -> str:
    """The release and the digest, in words."""
    return f"herders {metadata.version('herders')} (code {code()})"
