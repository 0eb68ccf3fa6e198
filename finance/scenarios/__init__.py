"""Many versions of one term sheet: a grid of chosen terms, or random draws of the future."""
