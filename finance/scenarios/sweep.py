"""Models every combination of some keys' values."""

import math
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from ..engine.appraisal import appraise
from ..engine.arrays import Array
from ..engine.cases import Cases
from ..engine.cashflow import Project
from ..engine.debt import SIZED_BY
from ..errors import InputError
from ..figures import figures_of
from ..site.estimate import energy_and_capex, site_energy
from ..terms import Terms, parse_terms
from ..terms.sheet import changed
from .axes import checked_axes, in_blocks
from .grid import Sweep, Verdict

# Large enough to spread the cost of each NumPy call, and small enough to stay in the cache.
BATCH = 2000
_SITE_KEYS = ("site.", "turbine.", "components.", "plant.capacity_mw")


def sweep(
    terms: Terms,
    vary: Mapping[str, Iterable[float]],
    *,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Model the grid of `vary`'s values, with the last key changing fastest.

    A value that its key can never have is refused. A combination that cannot be done is marked
    with the reason. `progress` is told the cases done and their total.
    """
    axes = checked_axes(vary)
    base = _with(terms, {key: values.max().item() for key, values in axes.items()})
    shape = tuple(map(len, axes.values()))
    total = math.prod(shape)
    figures = np.empty((total, len(figures_of(base))))
    verdict_of_case = np.empty(total, dtype=int)
    verdicts: dict[Verdict, int] = {}
    _keep_freed_memory()
    for rows, varied in in_blocks(axes, BATCH):
        figures[rows], found, which = _run(base, varied)
        numbers = [verdicts.setdefault(verdict, len(verdicts)) for verdict in found]
        verdict_of_case[rows] = np.take(numbers, which)
        if progress:
            progress(rows.stop, total)
    notes = _notes(terms, axes, figures.reshape(*shape, -1))
    return Sweep(base, axes, figures, tuple(verdicts), verdict_of_case, notes)


def _keep_freed_memory() -> None:
    """Stop glibc from handing every batch's arrays back to the system, a third of a sweep's time.

    Freeing one large block raises its threshold for doing so: see M_MMAP_THRESHOLD in mallopt(3).
    """
    np.empty(30_000_000, dtype=np.uint8)


def _with(terms: Terms, changes: Mapping[str, float]) -> Terms:
    return parse_terms(changed(terms, changes), "", rules=False)


def _run(terms: Terms, varied: dict[str, Array]) -> tuple[Array, list[Verdict], Array]:
    """A batch's figures, its distinct verdicts, and each case's position among those."""
    count = len(Cases(terms, varied))
    totals, site_errors = _site_totals(terms, varied)
    appraisal = appraise(Project.of(Cases(terms, totals | varied)))
    errors, warnings = site_errors | appraisal.errors, appraisal.warnings
    sized_by = np.broadcast_to(appraisal.flows.loan.sized_by, count)

    error = np.full(count, -1)
    for position, true in reversed(list(enumerate(errors.values()))):
        error = np.where(true, position, error)
    flags = sum(true * 2**bit for bit, true in enumerate(warnings.values()))
    code = np.where(error >= 0, -1 - error, flags * len(SIZED_BY) + sized_by)
    _, examples, which = np.unique(code, return_index=True, return_inverse=True)

    def verdict(case: int) -> Verdict:
        if error[case] >= 0:
            return Verdict(None, (), list(errors)[error[case]])
        said = (text for text, true in warnings.items() if np.broadcast_to(true, count)[case])
        return Verdict(SIZED_BY[sized_by[case]], tuple(said), None)

    columns = [np.broadcast_to(appraisal.figures[name], count) for name in figures_of(terms)]
    figures = np.stack(columns, 1)
    figures[error >= 0] = np.nan
    return figures, [verdict(case) for case in examples], which


def _site_totals(
    terms: Terms, varied: dict[str, Array]
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Each case's energy and capex, estimated once for each distinct site, and any errors."""
    keys = [key for key in varied if key.startswith(_SITE_KEYS)]
    if not (keys and (terms.site or terms.components)):
        return {key: np.array([total]) for key, total in energy_and_capex(terms).items()}, {}
    sites, which = np.unique([varied[key] for key in keys], axis=1, return_inverse=True)
    totals = {key: np.full(sites.shape[1], np.nan) for key in ("plant.net_aep_mwh", "costs.capex")}
    errors: dict[str, Array] = {}
    for position, values in enumerate(sites.T.tolist()):
        try:
            site = _with(terms, dict(zip(keys, values, strict=True)))
            for key, total in energy_and_capex(site).items():
                totals[key][position] = total
        except InputError as error:
            errors[str(error)] = errors.get(str(error), False) | (which.ravel() == position)
    return {key: column[which.ravel()] for key, column in totals.items()}, errors


def _notes(terms: Terms, axes: dict[str, Array], grid: Array) -> tuple[str, ...]:
    site = site_energy(terms)
    notes = list(site.notes if site else ())
    if "debt.fraction" in axes and terms.debt.repayment == "sculpted":
        notes.append(
            "debt.fraction sets the size of the debt, in place of debt.dscr and debt.max_gearing."
            " Service still follows CFADS, and min_dscr is the cover that results."
        )
    for axis, (key, values) in enumerate(axes.items()):
        layers = np.moveaxis(grid, axis, 0)
        same = all(np.array_equal(layers[0], layer, equal_nan=True) for layer in layers[1:])
        if same and values.min() < values.max() and not np.isnan(layers[0]).all():
            notes.append(f"On this term sheet, these values of {key} change no figure.")
    return tuple(notes)
