"""The base of every group of config keys."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A group of keys. The docstring under a field is its comment in `config.yaml`."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )
