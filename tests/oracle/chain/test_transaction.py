import pytest
from eth_account import Account

from windshare.oracle.chain.keys import Key, signer_of
from windshare.oracle.chain.node import Message
from windshare.oracle.chain.transaction import sign_transaction

SECRET = bytes.fromhex("46" * 32)


@pytest.mark.parametrize(
    "fees", [{"gasPrice": 0}, {"maxFeePerGas": 300, "maxPriorityFeePerGas": 1}]
)
@pytest.mark.parametrize("to", [None, "0x" + "35" * 20])
@pytest.mark.parametrize("nonce", [0, 9, 70_000])
def test_the_bytes_are_eth_accounts(fees, to, nonce):
    fields = {"chainId": 31337, "nonce": nonce, "gas": 50_000, "to": to or b"", "data": b"\0\1"}
    theirs = Account.sign_transaction(fields | fees, SECRET)
    ours = sign_transaction(Key(SECRET), Message(to, b"\0\1"), 31337, nonce, 50_000, fees)
    assert (ours.raw, ours.hash) == (theirs.raw_transaction, theirs.hash.to_0x_hex())


def test_a_key_signs_as_eth_account_does_and_never_shows_itself():
    key, digest = Key(SECRET), bytes(range(32))
    signature = Account.unsafe_sign_hash(digest, SECRET).signature.to_0x_hex()
    assert key.sign(digest) == signature
    assert signer_of(digest, signature) == key.address == Account.from_key(SECRET).address
    assert signer_of(digest, "0x12") is None
    assert "4646" not in repr(key)
