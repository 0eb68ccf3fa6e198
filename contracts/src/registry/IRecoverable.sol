// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @notice A contract that keeps something for investors, and so must follow a wallet's recovery.
interface IRecoverable {
    /// @notice Moves all that is kept for `lost` to `replacement`. Only the registry may call it.
    function recover(address lost, address replacement) external;
}
