"""Where offshore wind is worth more than it costs (Beiter et al., 2017)."""
