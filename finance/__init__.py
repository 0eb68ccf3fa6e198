"""Pricing, debt sizing and scenarios for a wind farm. Knows no chain."""
