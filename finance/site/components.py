"""Capex by component, from equations 1 to 7 of Stekli and Cali (2020)."""

import numpy as np

from ..engine.arrays import Array

Number = float | Array


def component_costs(
    *,
    turbines: Number,
    rating_mw: Number,
    rotor_diameter_m: Number,
    hub_height_m: Number,
    water_depth_m: Number,
    cable_length_km: Number,
    cable_size: Number,
    transformer_mva: Number,
    switchgear_kv: Number,
    switchgear_count: Number,
    exchange_rate: Number,
) -> dict[str, Number]:
    """Each component's installed cost, in a currency of which `exchange_rate` buys a euro."""
    capacity_mw = turbines * rating_mw
    # As printed, equation 2 gives a negative cost. Its brackets are read so that it does not.
    loading = 1 + 0.8e-6 * (hub_height_m * (rotor_diameter_m / 2) ** 2 - 1e5)
    transformer = 42.688 * transformer_mva**0.7513
    switchgear = (40.543 + 0.76 * switchgear_kv) * switchgear_count
    backup_generator = 21.242 + 2.069 * capacity_mw
    substation = 2534 + 88.7 * capacity_mw
    thousand_euros = {
        "turbines": 1.1 * (2950 * np.log(rating_mw) - 375.2) * turbines,
        "foundations": 1.5 * 320 * capacity_mw * (1 + 0.02 * (water_depth_m - 8)) * loading,
        "cable": (0.4818 * cable_size + 99.153 + 365) * cable_length_km,
        "electrical": transformer + switchgear + backup_generator + substation,
        "grid_interface": 2 / 3 * transformer + 75 * turbines,
        "development": 46.8 * capacity_mw,
    }
    return {name: 1000 * exchange_rate * cost for name, cost in thousand_euros.items()}
