"""Five published studies as tools: each runs its paper's case by default, or the user's own."""
