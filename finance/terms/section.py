"""What all sections of a term sheet have in common."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A table of a term sheet: immutable, with no unknown key and no infinite number."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
