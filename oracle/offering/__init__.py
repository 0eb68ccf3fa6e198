"""The raise: the regimes that limit it, and the escrow that holds it."""
