"""The term sheet: its keys, its rules, and how it is read."""
