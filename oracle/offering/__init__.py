"""The raise: the escrow that holds it, and how it stands."""
