from collections import Counter

import pytest

from windshare.scripts.benchmarks.sam_agreement import AGREES, DIFFERS, compare, random_terms


def test_the_engine_agrees_with_pysam_on_random_term_sheets():
    pytest.importorskip("PySAM", reason="PySAM comes with the benchmark extra")
    verdicts = Counter(compare(random_terms(seed))[0] for seed in range(30))
    assert not verdicts[DIFFERS]
    assert verdicts[AGREES] >= 15
