"""From readings to statements, and from statements to the waterfall contract."""
