// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC165} from "@openzeppelin/contracts/utils/introspection/IERC165.sol";

/// @notice ERC-7943 for fungible tokens, interface id 0x3edbb4c4. The views never revert.
interface IERC7943 is IERC165 {
    event ForcedTransfer(address indexed from, address indexed to, uint256 amount);
    event Frozen(address indexed account, uint256 amount);

    error ERC7943CannotSend(address account);
    error ERC7943CannotReceive(address account);
    error ERC7943CannotTransfer(address from, address to, uint256 amount);
    error ERC7943InsufficientUnfrozenBalance(address account, uint256 amount, uint256 unfrozen);

    /// @notice Moves tokens without their holder's consent, thawing as many as it needs.
    function forcedTransfer(address from, address to, uint256 amount) external returns (bool);

    /// @notice Replaces the frozen amount, which may exceed the balance.
    function setFrozenTokens(address account, uint256 amount) external returns (bool);

    /// @notice Whether `account` may send tokens at all.
    function canSend(address account) external view returns (bool);

    /// @notice Whether `account` may receive tokens at all.
    function canReceive(address account) external view returns (bool);

    /// @notice Whether the rules allow this transfer. A mere lack of balance does not count.
    function canTransfer(address from, address to, uint256 amount) external view returns (bool);

    /// @notice The amount that `setFrozenTokens` last set, less what has been thawed.
    function getFrozenTokens(address account) external view returns (uint256);
}
