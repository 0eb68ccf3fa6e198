// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {NOTES, SHARES} from "../../src/common/Tranches.sol";
import {Offering} from "../../src/offering/Offering.sol";
import {Regime} from "../../src/offering/Regime.sol";
import {Project} from "../support/Project.sol";
import {vm} from "../support/Vm.sol";

contract RegimesTest is Project {
    Regime private regCf = Regime(usd(5_000_000), true, 21 days, 48 hours, 0, 365 days);
    Regime private regA = Regime(usd(75_000_000), true, 0, 0, 0, 0);
    Regime private ecspr = Regime(usd(5_000_000), false, 0, 0, 4 days, 0);

    function test_none_limitsNoOneAndCancelsUntilTheDeadline() public {
        open();
        subscribe(alice, usd(1_000_000), 0);
        subscribe(bob, 1, 0);
        vm.warp(offering.deadline() - 1);
        _cancel(alice);
        vm.assertEq(cash.balanceOf(alice), usd(1_000_000));

        vm.expectPartialRevert(Offering.NothingSubscribed.selector);
        _cancel(alice);
        vm.warp(offering.deadline());
        vm.expectPartialRevert(Offering.CancellationClosed.selector);
        _cancel(bob);
    }

    function test_regCf_capsTheOfferOverBothTokens() public {
        offer.regime = regCf;
        for (uint256 i = 0; i < 2; ++i) {
            (tranches[i].size, tranches[i].offered) = (usd(9_000_000), usd(2_500_000));
        }
        deploy();
        tranches[NOTES].offered += 1;
        vm.expectPartialRevert(Offering.RaiseCapExceeded.selector);
        this.newOffering();
    }

    function test_regCf_staysOpenTwentyOneDays() public {
        (offer.regime, offer.duration) = (regCf, 21 days);
        deploy();
        offer.duration -= 1;
        vm.expectPartialRevert(Offering.DurationTooShort.selector);
        this.newOffering();
    }

    function test_regCf_cancelsUntilTwoDaysBeforeTheDeadline() public {
        offer.regime = regCf;
        open();
        subscribe(alice, usd(100), usd(200));
        subscribe(bob, usd(100), 0);
        vm.warp(offering.deadline() - 48 hours - 1);
        _cancel(alice);
        vm.assertEq(cash.balanceOf(alice), usd(300));

        vm.warp(clock() + 1);
        vm.expectPartialRevert(Offering.CancellationClosed.selector);
        _cancel(bob);
    }

    function test_regCf_locksBothTokensUpForAYearFromClose() public {
        offer.regime = regCf;
        open();
        close();
        vm.assertEq(shares.lockupEnd(), clock() + 365 days);
        vm.assertEq(notes.lockupEnd(), clock() + 365 days);
    }

    function test_regA_theLimitCoversAllOfAnInvestorsSubscriptions() public {
        _checkLimit();
    }

    function test_regA_theLimitIsInWholeDollarsWhateverTheDecimals() public {
        draftTerms(18);
        regA.raiseCap = usd(75_000_000);
        _checkLimit();
    }

    function test_regA_theAccreditedHaveNoLimit() public {
        offer.regime = regA;
        open();
        admit(alice, true, 0);
        subscribe(alice, usd(1_000_000), 0);
        vm.assertEq(offering.subscriptionOf(alice)[SHARES], usd(1_000_000));
    }

    function test_regA_theLimitCountsJuniorNotes() public {
        addJuniorNotes();
        offer.regime = regA;
        open();
        subscribeAll(alice, [0, 0, usd(10_000)]);
        vm.expectPartialRevert(Offering.InvestorLimitExceeded.selector);
        vm.prank(alice);
        offering.subscribe(alice, [uint104(1), 0]);
    }

    function test_ecspr_eachInvestorHasFourDaysEvenPastTheDeadline() public {
        offer.regime = ecspr;
        open();
        vm.warp(offering.deadline() - 2 days);
        subscribe(bob, usd(100), 0);
        vm.warp(clock() + 1);
        subscribe(alice, usd(100), 0);

        vm.warp(clock() + 4 days - 1);
        _cancel(alice);
        vm.assertEq(cash.balanceOf(alice), usd(100));
        vm.expectPartialRevert(Offering.CancellationClosed.selector);
        _cancel(bob);
    }

    function test_ecspr_addingToASubscriptionStartsTheFourDaysAgain() public {
        offer.regime = ecspr;
        open();
        subscribe(alice, usd(100), 0);
        vm.warp(offering.deadline() - 1);
        subscribe(alice, usd(100), 0);
        vm.warp(clock() + 3 days);
        _cancel(alice);
        vm.assertEq(cash.balanceOf(alice), usd(200));
    }

    function test_ecspr_closeWaitsForTheLastWithdrawal() public {
        offer.regime = ecspr;
        open();
        vm.warp(offering.deadline() + 4 days - 1);
        vm.expectPartialRevert(Offering.WithdrawalsStillOpen.selector);
        offering.close();
        close();
        vm.assertEq(clock(), offering.deadline() + 4 days);
    }

    function test_ecspr_aLateWithdrawalCanFailTheRaise() public {
        (offer.regime, offer.minimumRaise) = (ecspr, usd(200));
        open();
        vm.warp(offering.deadline() - 1);
        subscribe(alice, usd(100), 0);
        subscribe(bob, usd(100), 0);
        vm.warp(clock() + 1 days);
        _cancel(alice);
        vm.assertEq(withdraw(bob), usd(100));
    }

    function _checkLimit() private {
        offer.regime = regA;
        open();
        subscribe(alice, usd(6_000), 0);
        subscribe(alice, 0, usd(4_000));
        vm.expectPartialRevert(Offering.InvestorLimitExceeded.selector);
        vm.prank(alice);
        offering.subscribe(alice, [uint104(1), 0]);
    }

    function _cancel(address investor) private {
        vm.prank(investor);
        offering.cancel();
    }
}
