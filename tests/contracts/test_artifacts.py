import pytest

from windshare.contracts import ARTIFACTS, artifact

CODE_LIMIT_BYTES = 24_576  # EIP-170


@pytest.mark.parametrize("name", sorted(path.stem for path in ARTIFACTS.glob("*.json")))
def test_contract_is_within_the_code_size_limit(name):
    # The creation code holds all of the deployed code, so its length is an upper bound.
    assert 0 < len(artifact(name).bytecode) <= CODE_LIMIT_BYTES
