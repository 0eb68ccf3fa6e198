"""A simulated crowd, and how it subscribes to an offering."""
