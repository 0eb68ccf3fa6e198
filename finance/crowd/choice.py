"""How much of a risky thing one investor buys, in Zheng, Xu, Chakraborty and Sycara's game."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def best_response(
    risk_tolerance: ArrayLike, expected_gain: ArrayLike, variance: ArrayLike
) -> NDArray[np.float64]:
    """The units that suit an investor of constant absolute risk aversion (equations 7 and 14).

    `expected_gain` and `variance` are those of one unit. Nobody can sell short.
    """
    return np.multiply(risk_tolerance, np.maximum(expected_gain, 0.0)) / np.asarray(variance)
