"""Who got what: the chain's events in SQLite, and the reports drawn from them."""
