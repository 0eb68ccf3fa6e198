"""Power curves, and what they make of a wind. Speeds are in m/s."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..engine.arrays import Array
from ..terms.rules import HOURS_PER_YEAR

AIR_DENSITY_KG_M3 = 1.225
_BINS = 1000


@dataclass(frozen=True, eq=False)
class PowerCurve:
    """Power at rising speeds. It is linear between them, and zero outside them."""

    speeds: Array
    power_mw: Array
    rating_mw: float
    notes: tuple[str, ...] = ()

    def load(self, speeds: ArrayLike) -> Array:
        """Power at these speeds, as a part of the rating."""
        power_mw = np.interp(np.asarray(speeds), self.speeds, self.power_mw, left=0, right=0)
        return power_mw / self.rating_mw


def rotor_curve(
    rating_mw: float,
    rotor_diameter_m: float,
    power_coefficient: float = 0.45,
    cut_in_speed: float = 3,
    cut_out_speed: float = 25,
) -> PowerCurve:
    """A constant part of the wind's power through the rotor, up to the rating."""
    speeds = np.linspace(cut_in_speed, cut_out_speed, _BINS + 1)
    wind_mw = AIR_DENSITY_KG_M3 / 2 * math.pi * (rotor_diameter_m / 2) ** 2 * speeds**3 / 1e6
    return PowerCurve(speeds, np.minimum(power_coefficient * wind_mw, rating_mw), rating_mw)


def shear_factor(from_height_m: ArrayLike, to_height_m: ArrayLike, exponent: ArrayLike) -> Array:
    """The ratio of the speeds at two heights, by the power law."""
    return np.divide(to_height_m, from_height_m) ** np.asarray(exponent)


def weibull_capacity_factor(curve: PowerCurve, mean_speed: ArrayLike, shape: float = 2) -> Array:
    """The gross capacity factor at each mean speed. A shape of 2 is a Rayleigh wind."""
    edges = np.linspace(curve.speeds[0], curve.speeds[-1], _BINS + 1)
    scale = np.asarray(mean_speed)[..., None] / math.gamma(1 + 1 / shape)
    chance_in_bin = -np.diff(np.exp(-((edges / scale) ** shape)))
    return chance_in_bin @ curve.load((edges[1:] + edges[:-1]) / 2)


def series_capacity_factor(
    curve: PowerCurve, speeds: ArrayLike, weights: Array | None = None
) -> float:
    """The gross capacity factor over readings that each stand for an equal time, or its weight."""
    return float(np.average(curve.load(speeds), weights=weights))


def annual_energy_mwh(capacity_mw: ArrayLike, gross_factor: ArrayLike, losses: ArrayLike) -> Array:
    return np.multiply(capacity_mw, gross_factor) * HOURS_PER_YEAR * (1 - np.asarray(losses))
