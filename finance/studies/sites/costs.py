"""What each site costs and yields: as its table states, or from its depth and distances."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Array
from ...errors import WindshareError
from ...files.table import Table
from ..columns import Column, labels

CAPEX = Column(("capex", "total_capex"), 0, 1e15)
CAPEX_PER_KW = Column(("capex_per_kw",), 100, 1e8)
OPEX = Column(("opex", "total_opex"), 0, 1e15)
OPEX_PER_KW = Column(("opex_per_kw_year",), 1, 1e8)
NET_CAPACITY_FACTOR = Column(("net_capacity_factor", "ncf"), 0.001, 1)
DEPTH = Column(("depth_m", "depth"), 0, 1000)

_SHORE = Column(("shore_km", "dist_s_to_l"), 0, 500)
_PORT = Column(("port_km", "dist_p_to_s"), 0, 5000)
_GROSS_CAPACITY_FACTOR = Column(("gross_capacity_factor", "gcf"), 0.001, 1)
_OTHER_PORTS = [Column((name,), 0, 5000) for name in ("dist_op_to_s", "dist_p_to_s_nolimit")]
# The rest of NRWAL's inputs, each with a value typical of the US Atlantic coast.
_TYPICAL = {
    Column(("aeff",), 0.1, 1): 0.9,
    Column(("hs_average",), 0, 5): 1.0,
    Column(("fixed_downtime",), 0, 0.9): 0.12,
    Column(("floating_downtime",), 0, 0.9): 0.02,
    Column(("dist_l_to_ts",), 0, 5000): 0.0,
    Column(("capex_multi",), 0.1, 10): 1.0,
    Column(("transmission_multi",), 0, 100): 1.0,
}
# By first year of operation: the turbine's MW and the cost year of NRWAL's nearest configuration.
TECHNOLOGY = {2015: (6, 2015), 2022: (10, 2020), 2027: (10, 2025)}
# NRWAL's name for each substructure, and the depths in metres at which it is considered.
_SUBSTRUCTURES = {"fixed": ("monopile", 0, 100), "floating": ("semi", 40, 1000)}
_FITTED_PLANT_MW = 600


class Designs(NamedTuple):
    """Ways to build the sites. `row` is each design's row of the table, and a row may recur."""

    row: Array
    substructure: Array
    capex_per_kw: Array
    opex_per_kw_year: Array
    net_capacity_factor: Array


def must_be_derived(table: Table) -> bool:
    """Whether the table has depths in place of costs."""
    stated = CAPEX, CAPEX_PER_KW, OPEX, OPEX_PER_KW
    return DEPTH.is_in(table) and not any(column.is_in(table) for column in stated)


def stated_designs(table: Table, capacity_mw: Array) -> Designs:
    """One design for each row."""
    return Designs(
        row=np.arange(len(table)),
        substructure=np.array(labels(table, "substructure", "sub_type") or [""] * len(table)),
        capex_per_kw=_per_kw(table, CAPEX, CAPEX_PER_KW, capacity_mw),
        opex_per_kw_year=_per_kw(table, OPEX, OPEX_PER_KW, capacity_mw),
        net_capacity_factor=NET_CAPACITY_FACTOR.read(table),
    )


def _per_kw(table: Table, total: Column, per_kw: Column, capacity_mw: Array) -> Array:
    if per_kw.is_in(table):
        return per_kw.read(table)
    values = total.read(table) / (capacity_mw * 1000)
    for row in np.flatnonzero(values < per_kw.lowest).tolist():
        fault = f"is too small for a whole plant; head a cost per kW {per_kw.headings[0]!r}"
        raise table.cell_error(row, table.require(*total.headings), fault)
    return values


def derived_designs(table: Table, year: int) -> Designs:
    """A fixed and a floating design for each row, where its depth allows, by NREL's equations."""
    inputs = _nrwal_inputs(table)
    designs = []
    for substructure, (kind, shallowest, deepest) in _SUBSTRUCTURES.items():
        rows = np.flatnonzero((shallowest <= inputs["depth"]) & (inputs["depth"] <= deepest))
        if len(rows):
            figures = _evaluate(kind, year, {name: values[rows] for name, values in inputs.items()})
            designs.append(Designs(rows, np.full(len(rows), substructure), *figures))
    return Designs(*map(np.concatenate, zip(*designs, strict=True)))


def assumed_inputs(table: Table) -> list[str]:
    """What `derived_designs` has to assume of this table."""
    ports = [] if _PORT.is_in(table) else ["port_km = shore_km"]
    absent = [column for column in _TYPICAL if not column.is_in(table)]
    return ports + [f"{column.headings[0]} = {_TYPICAL[column]:g}" for column in absent]


def _nrwal_inputs(table: Table) -> dict[str, Array]:
    depth_m, shore_km = DEPTH.read(table), _SHORE.read(table)
    port_km = _PORT.read(table, shore_km)
    return {
        "depth": depth_m,
        "dist_s_to_l": shore_km,
        "dist_p_to_s": port_km,
        "gcf": _GROSS_CAPACITY_FACTOR.read(table),
        **{column.headings[0]: column.read(table, port_km) for column in _OTHER_PORTS},
        **{column.headings[0]: column.read(table, value) for column, value in _TYPICAL.items()},
    }


def _evaluate(kind: str, year: int, inputs: dict[str, Array]) -> tuple[Array, Array, Array]:
    try:
        import NRWAL  # pyright: ignore[reportMissingImports]
    except ImportError:
        raise WindshareError(
            "costs from depth and distance need the nrel-nrwal package: "
            "pip install 'windshare[sites]', or give the table capex, opex and ncf columns"
        ) from None
    turbine_mw, cost_year = TECHNOLOGY[year]
    folder = Path(NRWAL.__file__).parent / "default_configs" / "osw_2015"
    equations = NRWAL.NrwalConfig(str(folder / f"{kind}_{turbine_mw}MW_{cost_year}.yaml"))
    rating = np.full(len(inputs["depth"]), float(turbine_mw))
    plant = {"turbine_capacity": rating, "num_turbines": _FITTED_PLANT_MW / rating}
    outputs = equations.eval(inputs | plant)
    capex, opex, factor = (np.asarray(outputs[k], dtype=float) for k in ("capex", "opex", "ncf"))
    return capex / (_FITTED_PLANT_MW * 1000), opex / (_FITTED_PLANT_MW * 1000), factor
