// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {JUNIOR, NOTES, SHARES, TRANCHES} from "../../src/common/Tranches.sol";
import {Offering} from "../../src/offering/Offering.sol";
import {SecurityToken} from "../../src/token/SecurityToken.sol";
import {Statement} from "../../src/waterfall/Statement.sol";
import {Balances} from "../../src/waterfall/WaterfallRules.sol";
import {vm} from "../support/Vm.sol";
import {FarmActions} from "./FarmActions.sol";
import {HolderActions} from "./HolderActions.sol";

/// @notice What must hold after every action, in any order of actions.
abstract contract Invariants is HolderActions, FarmActions {
    struct Target {
        address addr;
        bytes4[] selectors;
    }

    bytes4[] internal actions;
    string[] internal outcomes;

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
        _everyUnitRaisedIsDrawnAgainstACertificateInEscrowOrReturned();
        _theWaterfallHoldsWhatItOwes();
        _eachTokenHoldsWhatItOwesAndCountsItsHolders();
        _everyoneEarnsTheirPartOnce();
        _aRetiredWalletHasNothing();
        vm.assertFalse(rankWasBroken);
    }

    /// @dev Liveness. From here on the issuer, the agent, the payer and the payees do nothing. The
    /// holders must get all the cash that is theirs, both with the reporters and without them.
    function afterInvariant() public {
        if (offering.phase() != Offering.Phase.Closed) {
            wait(60 days);
            return _everyoneLeavesTheEscrow();
        }
        uint256 start = vm.snapshotState();
        _theHoldersGetAllTheCash({reportersAreSilent: false});
        vm.revertToState(start);
        _theHoldersGetAllTheCash({reportersAreSilent: true});
    }

    /// @dev Fails unless sixteen runs like the fuzzer's come to each of these outcomes.
    function test_theActionsReachEveryOutcome() public {
        bool[] memory seen = new bool[](outcomes.length);
        uint256 start = vm.snapshotState();
        for (uint256 run = 0; run < 16; ++run) {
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
        string memory missed;
        for (uint256 i = 0; i < outcomes.length; ++i) {
            if (!seen[i]) missed = string.concat(missed, outcomes[i], "; ");
        }
        vm.assertEq(missed, "");
    }

    function _theHoldersGetAllTheCash(bool reportersAreSilent) private {
        _everyoneLeavesTheEscrow();
        if (isBuilding()) {
            vm.warp(Math.max(clock(), construction.abandonsFrom()));
            abandon();
        }
        if (reportersAreSilent && waterfall.nextEnd() != 0) _rescue();
        while (waterfall.nextEnd() != 0) {
            Statement memory s = overdueYear(0);
            s.opex = 0;
            settleAndBook(s);
        }
        // A reserve that is freed while costs are unpaid is retained, and needs a second call.
        for (
            uint256 i = 0;
            i < 2 && cash.balanceOf(address(waterfall)) > waterfall.totalCredit();
            ++i
        ) {
            release();
        }
        for (uint256 who = 0; who < holders.length; ++who) {
            vm.prank(holders[who]);
            accounts[who].claimed += registry.claimAll(holders[who]);
            vm.assertEq(claimable(holders[who]), 0);
        }
        vm.assertEq(cash.balanceOf(address(waterfall)), waterfall.totalCredit());
        vm.assertEq(cash.balanceOf(address(offering)), offering.drawn());
        invariant_theBooksBalance();
    }

    /// @dev The anchors keep silent too, unless the crowd has sold them too much to do without.
    function _rescue() private {
        vm.warp(Math.max(clock(), waterfall.nextDue() + 90 days));
        uint256 crowd =
            shares.totalSupply() - shares.balanceOf(holders[0]) - shares.balanceOf(holders[1]);
        elect(crowd >= governors[SHARES].minority() ? 2 : 0);
    }

    /// @dev Each holder has tokens or cash for all that they paid in, and nothing stays behind.
    function _everyoneLeavesTheEscrow() private {
        for (uint256 who = 0; who < holders.length; ++who) {
            if (offering.phase() == Offering.Phase.Closed) deliverTo(who);
            Account storage account = accounts[who];
            account.paidBack += withdraw(holders[who]);
            uint256 cost = account.allotted * offer.tokenPrice / TOKEN;
            vm.assertApproxEqAbs(account.paidBack + cost, account.paidIn, cost == 0 ? 0 : 8);
        }
        vm.assertEq(cash.balanceOf(address(offering)), offering.drawn() + offering.undrawn());
        vm.assertEq(tokensOf(address(offering)), 0);
    }

    function _theEscrowHoldsExactlyWhatItOwes() private view {
        Offering.Phase phase = offering.phase();
        uint256 owed = offering.withdrawable(issuer) + offering.undrawn();
        for (uint256 who = 0; who < holders.length; ++who) {
            owed += offering.withdrawable(holders[who]);
            if (phase < Offering.Phase.Closed) owed += subscribed(who);
        }
        for (uint256 i = 0; i < TRANCHES && phase != Offering.Phase.Failed; ++i) {
            (,, uint256 committed, uint256 excess,) = offering.books(i);
            owed += committed + excess;
        }
        vm.assertEq(cash.balanceOf(address(offering)), owed);
    }

    function _everyUnitRaisedIsDrawnAgainstACertificateInEscrowOrReturned() private view {
        if (offering.phase() != Offering.Phase.Closed) return;
        vm.assertEq(offering.drawn() + withdrawnByIssuer, certified);
        vm.assertEq(certified + offering.undrawn() + returned, proceeds());
    }

    function _theWaterfallHoldsWhatItOwes() private view {
        uint256 held = cash.balanceOf(address(waterfall));
        uint256 toHolders = distributed[SHARES] + distributed[NOTES] + distributed[JUNIOR];
        vm.assertEq(held + withdrawnByPayees + toHolders, received);

        Balances memory balances = waterfall.balances();
        uint256 owed = balances.reserve + balances.retained;
        for (uint256 i = 0; i < payees.length; ++i) {
            owed += waterfall.credit(payees[i]);
            bool isOperator = i == 1 || i > 3;
            if (isOperator) vm.assertLe(waterfall.credit(payees[i]), earnedBy[payees[i]]);
        }
        vm.assertEq(held, owed + waterfall.unassigned());
        if (waterfall.nextEnd() != 0) {
            vm.assertEq(waterfall.receivable(), billed - int256(collected));
        }
    }

    function _eachTokenHoldsWhatItOwesAndCountsItsHolders() private view {
        if (offering.phase() != Offering.Phase.Closed) return;
        for (uint256 i = 0; i < TRANCHES; ++i) {
            SecurityToken token = tranches[i].token;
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
            vm.assertApproxEqAbs(earned, account.earned / FINE, TRANCHES);
        }
    }

    function _aRetiredWalletHasNothing() private view {
        if (retired.length == 0) return;
        address lost = retired[retired.length - 1];
        vm.assertEq(tokensOf(lost), 0);
        vm.assertEq(claimable(lost) + offering.withdrawable(lost), 0);
    }
}
