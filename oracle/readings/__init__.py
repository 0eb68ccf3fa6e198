"""From meter, price and cost files to the normalised readings of a settlement period."""
