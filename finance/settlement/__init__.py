"""What a settlement needs of finance: the schedule fixed at close, and the waterfall."""
