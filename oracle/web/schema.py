"""What the API's answers share: pages of a list, and errors."""

from collections.abc import Sequence
from typing import Annotated, Generic, TypeVar

from fastapi import Query
from pydantic import BaseModel, ConfigDict

MAX_PAGE = 500

Item = TypeVar("Item")
Offset = Annotated[int, Query(ge=0, le=10**9, description="How many items to skip.")]
Limit = Annotated[int, Query(ge=1, le=MAX_PAGE, description="The most items to give.")]


class Schema(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Problem(Schema):
    detail: str
    """One message that says what is wrong."""


class Page(Schema, Generic[Item]):
    total: int
    """The length of the whole list."""
    items: list[Item]


def page_of(items: Sequence[Item], offset: int, limit: int) -> Page[Item]:
    return Page(total=len(items), items=list(items[offset : offset + limit]))
