// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @notice The limits that a crowdfunding regime puts on an offering. Times are in seconds.
/// @param raiseCap The most that the crowd may be offered, over all the tokens.
/// @param limitsInvestors Whether those not accredited are held to their limit in the registry.
/// @param cancelCutoff Anyone may cancel until this long before the deadline.
/// @param withdrawalWindow Anyone may cancel for this long after their own last subscription.
/// @param resaleLockup For this long after close, only accredited investors may receive tokens.
struct Regime {
    uint256 raiseCap;
    bool limitsInvestors;
    uint32 minimumDuration;
    uint32 cancelCutoff;
    uint32 withdrawalWindow;
    uint32 resaleLockup;
}
