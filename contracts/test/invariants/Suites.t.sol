// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Invariants} from "./Invariants.sol";

/// @notice From the opening of the raise to its close or its failure.
contract RaiseInvariants is Invariants {
    function setUp() public {
        openRaise();
        actions = [
            this.subscribes.selector,
            this.cancels.selector,
            this.daysPass.selector,
            this.delivers.selector,
            this.withdraws.selector,
            this.recovers.selector
        ];
        outcomes = [
            "signed subscription",
            "cancellation",
            "signed cancellation",
            "rejection",
            "oversubscription",
            "undersubscription",
            "refund",
            "recovery of a subscription"
        ];
    }
}

/// @notice From a close before the build to a farm that runs, or to one that is abandoned.
contract BuildInvariants is Invariants {
    function setUp() public {
        addStages();
        openRaise();
        fillRaise();
        actions = [
            this.delivers.selector,
            this.withdraws.selector,
            this.transfers.selector,
            this.claims.selector,
            this.monthsPass.selector,
            this.certifies.selector,
            this.abandons.selector,
            this.settles.selector
        ];
        outcomes = ["stage", "finished build", "abandoned build", "late delivery", "release"];
    }
}

/// @notice From close, with the crowd's tokens still to be delivered, to after the last period.
contract LifeInvariants is Invariants {
    function setUp() public {
        openRaise();
        fillRaise();
        actions = [
            this.delivers.selector,
            this.withdraws.selector,
            this.recovers.selector,
            this.transfers.selector,
            this.trades.selector,
            this.freezes.selector,
            this.forces.selector,
            this.claims.selector,
            this.monthsPass.selector,
            this.rotates.selector,
            this.settles.selector,
            this.paysLate.selector,
            this.payeeWithdraws.selector,
            this.replacesTheOperator.selector
        ];
        outcomes = [
            "late delivery",
            "transfer",
            "trade",
            "forced thaw",
            "recovery of earnings",
            "recovery of a subscription",
            "unripe notice",
            "lapsed notice",
            "objection",
            "upheld notice",
            "claim",
            "short payer",
            "late cash",
            "two periods overdue",
            "arrears",
            "junior arrears alone",
            "cured arrears",
            "retained dividend",
            "operator who leaves unpaid",
            "release"
        ];
    }
}
