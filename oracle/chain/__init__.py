"""Talking to a chain: nodes, keys, contract calls and transactions. Knows no wind farm."""
