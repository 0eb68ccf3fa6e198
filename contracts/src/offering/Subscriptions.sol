// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {JUNIOR, NOTES, SHARES, TRANCHES} from "../common/Tranches.sol";

/// @notice What one investor has in escrow. A new slot of storage is a tenth of all that an
/// investor costs in gas, so it takes one slot unless its amounts are too large for that.
struct Subscription {
    Slot slot;
    uint104[TRANCHES] large;
}

/// @param withdrawsUntil The end of the investor's own time to withdraw.
struct Slot {
    uint64 shares;
    uint64 notes;
    uint64 junior;
    uint48 withdrawsUntil;
    bool isLarge;
}

library Subscriptions {
    function amounts(Subscription storage self)
        internal
        view
        returns (uint104[TRANCHES] memory all)
    {
        Slot storage slot = self.slot;
        if (slot.isLarge) return self.large;
        (all[SHARES], all[NOTES], all[JUNIOR]) = (slot.shares, slot.notes, slot.junior);
    }

    function set(Subscription storage self, uint104[TRANCHES] memory all, uint48 withdrawsUntil)
        internal
    {
        bool isLarge = all[SHARES] | all[NOTES] | all[JUNIOR] > type(uint64).max;
        // What these casts cut short is never read.
        self.slot = Slot(
            uint64(all[SHARES]), uint64(all[NOTES]), uint64(all[JUNIOR]), withdrawsUntil, isLarge
        );
        if (isLarge) self.large = all;
    }

    /// @dev Empties it, and returns what it held.
    function take(Subscription storage self) internal returns (uint104[TRANCHES] memory all) {
        all = amounts(self);
        delete self.slot;
    }
}
