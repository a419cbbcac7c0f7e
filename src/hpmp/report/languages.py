"""The languages of the report. Each but English has a file of messages in `assets/`."""

import tomllib
from functools import cache
from pathlib import Path

from hpmp.wording import ENGLISH, Language

ASSETS = Path(__file__).with_name("assets")


@cache
def language_named(name: str) -> Language:
    if name == ENGLISH.code:
        return ENGLISH
    return Language(**tomllib.loads((ASSETS / f"{name}.toml").read_text("utf-8")))
