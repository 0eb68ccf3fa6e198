"""The contracts: Solidity sources, their compiled artifacts and the build step."""
