"""Energy from a site's wind and turbines, and capex from its components."""
