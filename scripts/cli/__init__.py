"""The `windshare` command. Commands import what they need when they run, so start-up is quick."""
