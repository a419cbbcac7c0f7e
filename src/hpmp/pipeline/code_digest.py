"""A digest of the code and packages behind a script, which its rule passes as a param."""

import hashlib
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

from hpmp.sources import digest_files, imported_names, source_closure

# What an import rests on, where that is not just the distribution of the same name.
_DISTRIBUTIONS = {
    "charset_normalizer": ["charset-normalizer"],
    "geopandas": ["geopandas", "pandas", "pyogrio", "pyproj", "shapely"],
    "numba": ["numba", "llvmlite"],
    "pulp": ["pulp", "highspy"],
    "xstatic": ["xstatic-leaflet"],
    "yaml": ["pyyaml"],
    "zoneinfo": ["tzdata"],
}


def distributions(sources: list[Path]) -> dict[str, str]:
    """The version of each package that these files import."""
    tops = {name.partition(".")[0] for source in sources for name in imported_names(source)}
    tops -= (sys.stdlib_module_names | {"hpmp", ""}) - _DISTRIBUTIONS.keys()
    names = sorted({name for top in tops for name in _DISTRIBUTIONS.get(top, [top])})
    return {name: version for name in names if (version := _version(name))}


def code_digest(script: Path, *assets: Path) -> str:
    """`assets` are other files that the code reads, such as templates."""
    sources = source_closure(script)
    versions = f"{sys.version_info[:2]} {distributions(sources)}"
    return hashlib.sha256((digest_files([*sources, *assets]) + versions).encode()).hexdigest()[:16]


@cache
def _version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None
