"""The term sheet: its keys, its rules, and how it is read."""

from .sheet import Terms, parse_terms
from .storage import default_terms, load_terms, to_toml

__all__ = ["Terms", "default_terms", "load_terms", "parse_terms", "to_toml"]
