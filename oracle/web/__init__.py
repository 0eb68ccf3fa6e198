"""The HTTP API over a project, and the pages that read it. It holds no keys and changes nothing."""
