"""The information sheet: what a person should know before investing, on one printable page."""
