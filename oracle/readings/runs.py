"""Runs of negative prices that cross the start or the end of a period."""

from .series import Series, overlapping


def negative_around(
    prices: Series, period: tuple[int, int], enough: int, known_to_end: tuple[int, int]
) -> tuple[int, int] | None:
    """How many seconds the runs at the period's two ends need from outside it to last `enough`.

    A run that is long enough within the period, or too short with what adjoins it, takes none. The
    answer is None where the prices stop while that is still open, unless they stop at or beyond
    one of `known_to_end`.
    """
    rows, around = overlapping(prices.start, prices.end, *period), []
    for side, row in enumerate((rows.start, rows.stop - 1)):
        if rows.start == rows.stop or prices.value[row] >= 0:
            around.append(0)
            continue
        (first, open_before), (last, open_after) = _reach(prices, row, -1), _reach(prices, row, 1)
        inside = min(last, period[1]) - max(first, period[0])
        outside = max(last - period[1] if side else period[0] - first, 0)
        unknown = (
            (open_after and last < known_to_end[1])
            if side
            else (open_before and first > known_to_end[0])
        )
        if unknown and last - first < enough:
            return None
        around.append(min(outside, max(enough - inside, 0)) if last - first >= enough else 0)
    return around[0], around[1]


def _reach(prices: Series, row: int, step: int) -> tuple[int, bool]:
    """Where the run through `row` ends in one direction, and whether only the prices end there."""
    near, far = (prices.start, prices.end) if step > 0 else (prices.end, prices.start)
    while 0 <= row + step < len(far) and near[row + step] == far[row]:
        if prices.value[row + step] >= 0:
            return int(far[row]), False
        row += step
    return int(far[row]), True
