"""The one place that reads users' files and writes files for them."""
