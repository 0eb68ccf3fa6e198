// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @notice Lets one transaction carry many calls, of which any may fail alone.
abstract contract Batch {
    /// @param reason The encoded error.
    event Skipped(uint256 index, bytes reason);

    error OutOfGas(uint256 index);

    /// @notice Calls each of this contract's own functions as the sender, with no more rights.
    function tryEach(bytes[] calldata calls) external {
        for (uint256 i = 0; i < calls.length; ++i) {
            uint256 gasBefore = gasleft();
            // slither-disable-next-line delegatecall-loop (no function here is payable)
            (bool done, bytes memory reason) = address(this).delegatecall(calls[i]);
            if (done) continue;
            // Otherwise a sender, or a node's estimate, could skip a good call by starving it.
            require(gasleft() > gasBefore / 8, OutOfGas(i));
            emit Skipped(i, reason);
        }
    }
}
