"""All that plays a part on a test chain: the crowd, the payer, the wind and the clock."""
