// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Offering} from "../../src/offering/Offering.sol";
import {SecurityToken} from "../../src/token/SecurityToken.sol";
import {Balances} from "../../src/waterfall/WaterfallRules.sol";
import {vm} from "../support/Vm.sol";
import {Actions} from "./Actions.sol";

/// @notice What must hold after every action, in any order of actions.
abstract contract Invariants is Actions {
    struct Target {
        address addr;
        bytes4[] selectors;
    }

    bytes4[] internal actions;

    function targetContracts() external view returns (address[] memory) {
        return only(address(this));
    }

    function targetSelectors() external view returns (Target[] memory targets) {
        targets = new Target[](1);
        targets[0] = Target(address(this), actions);
    }

    /// @dev One invariant, so that each random sequence is run once and checked against them all.
    function invariant_theBooksBalance() public view {
        _theEscrowHoldsExactlyWhatItOwes();
        _theWaterfallHoldsWhatItOwes();
        _eachTokenHoldsWhatItOwesAndCountsItsHolders();
        _everyoneEarnsTheirPartOnce();
        _aRetiredWalletHasNothing();
        vm.assertFalse(dividendPaidInArrears);
    }

    /// @dev Escrow is returned or delivered in full: each holder has tokens or cash for all that
    /// they paid in, and nothing stays behind.
    function afterInvariant() public {
        vm.warp(clock() + 60 days);
        for (uint256 who = 0; who < holders.length; ++who) {
            if (offering.phase() == Offering.Phase.Closed) deliverTo(who);
            Account storage account = accounts[who];
            account.paidBack += withdraw(holders[who]);
            uint256 cost = account.allotted * offer.tokenPrice / TOKEN;
            vm.assertApproxEqAbs(account.paidBack + cost, account.paidIn, cost == 0 ? 0 : 8);
        }
        withdraw(issuer);
        vm.assertEq(cash.balanceOf(address(offering)), 0);
        vm.assertEq(shares.balanceOf(address(offering)) + notes.balanceOf(address(offering)), 0);
        invariant_theBooksBalance();
    }

    /// @dev Fails unless eight runs like the fuzzer's come to each of these outcomes.
    function requireReached(string[] storage outcomes) internal {
        bool[] memory seen = new bool[](outcomes.length);
        uint256 start = vm.snapshotState();
        for (uint256 run = 0; run < 8; ++run) {
            for (uint256 step = 0; step < 100; ++step) {
                uint256 seed = uint256(keccak256(abi.encode(run, step)));
                bytes4 action = actions[seed % actions.length];
                (bool done,) = address(this).call(abi.encodeWithSelector(action, seed));
                vm.assertTrue(done);
            }
            for (uint256 i = 0; i < outcomes.length; ++i) {
                seen[i] = seen[i] || reached[outcomes[i]] != 0;
            }
            vm.revertToState(start);
        }
        for (uint256 i = 0; i < outcomes.length; ++i) {
            require(seen[i], outcomes[i]);
        }
    }

    function _theEscrowHoldsExactlyWhatItOwes() private view {
        Offering.Phase phase = offering.phase();
        uint256 owed = offering.withdrawable(issuer);
        for (uint256 who = 0; who < holders.length; ++who) {
            owed += offering.withdrawable(holders[who]);
            if (phase < Offering.Phase.Closed) owed += subscribed(who);
        }
        for (uint256 i = 0; i < 2 && phase != Offering.Phase.Failed; ++i) {
            (,, uint256 committed, uint256 excess,) = offering.books(i);
            owed += committed + excess;
        }
        vm.assertEq(cash.balanceOf(address(offering)), owed);
    }

    function _theWaterfallHoldsWhatItOwes() private view {
        Balances memory balances = waterfall.balances();
        uint256 owed = balances.reserve + balances.retained + waterfall.credit(state)
            + waterfall.credit(operator) + waterfall.credit(taxAuthority) + waterfall.credit(fund);
        vm.assertEq(cash.balanceOf(address(waterfall)), owed + waterfall.unassigned());
    }

    function _eachTokenHoldsWhatItOwesAndCountsItsHolders() private view {
        if (offering.phase() != Offering.Phase.Closed) return;
        for (uint256 i = 0; i < 2; ++i) {
            SecurityToken token = tokenOf(i);
            uint256 owed = token.claimable(address(offering));
            (, uint256 places,,,) = offering.books(i);
            for (uint256 who = 0; who < holders.length; ++who) {
                owed += token.claimable(holders[who]);
                if (token.balanceOf(holders[who]) != 0) ++places;
            }
            // Rounding down leaves under one unit for each holder and for the offering.
            vm.assertLe(owed, cash.balanceOf(address(token)));
            vm.assertLe(cash.balanceOf(address(token)), owed + holders.length + 1);
            vm.assertEq(token.holderCount(), places);
        }
    }

    function _everyoneEarnsTheirPartOnce() private view {
        for (uint256 who = 0; who < holders.length; ++who) {
            Account storage account = accounts[who];
            uint256 earned = account.claimed + claimable(holders[who]);
            vm.assertApproxEqAbs(earned, account.earned / FINE, 2);
        }
    }

    function _aRetiredWalletHasNothing() private view {
        if (retired.length == 0) return;
        address lost = retired[retired.length - 1];
        vm.assertEq(shares.balanceOf(lost) + notes.balanceOf(lost), 0);
        vm.assertEq(claimable(lost) + offering.withdrawable(lost), 0);
    }
}

/// @notice From the opening of the raise to its close or its failure.
contract RaiseInvariants is Invariants {
    string[] private _outcomes = [
        "cancellation",
        "oversubscription",
        "undersubscription",
        "refund",
        "recovery of a subscription"
    ];

    function setUp() public {
        openRaise();
        actions = [
            this.subscribes.selector,
            this.cancels.selector,
            this.timePasses.selector,
            this.delivers.selector,
            this.withdraws.selector,
            this.recovers.selector
        ];
    }

    function test_theActionsReachEveryOutcome() public {
        requireReached(_outcomes);
    }
}

/// @notice From close, with the crowd's tokens still to be delivered, to after the last period.
contract LifeInvariants is Invariants {
    string[] private _outcomes = [
        "late delivery",
        "transfer",
        "trade",
        "forced thaw",
        "recovery of earnings",
        "recovery of a subscription",
        "claim",
        "arrears",
        "cured arrears",
        "retained dividend",
        "release"
    ];

    function setUp() public {
        openRaise();
        closeRaise();
        actions = [
            this.delivers.selector,
            this.withdraws.selector,
            this.recovers.selector,
            this.transfers.selector,
            this.trades.selector,
            this.freezes.selector,
            this.forces.selector,
            this.settles.selector,
            this.claims.selector
        ];
    }

    function test_theActionsReachEveryOutcome() public {
        requireReached(_outcomes);
    }
}
