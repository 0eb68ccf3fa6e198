"""A project: its folder, its contracts, and how it comes to be."""
