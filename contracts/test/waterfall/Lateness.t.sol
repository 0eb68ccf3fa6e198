// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Statement} from "../../src/waterfall/Statement.sol";
import {Waterfall} from "../../src/waterfall/Waterfall.sol";
import {Operations} from "../support/Operations.sol";
import {vm} from "../support/Vm.sol";

/// @notice Payers who are late or short, and statements that are.
contract LatenessTest is Operations {
    function test_aShortPeriodWaitsUntilItsCashIsOverdueAndThenSettlesOnWhatCame() public {
        launch();
        Statement memory s = endYear(5_000);
        cash.mint(address(waterfall), usd(500_000) - 1);
        vm.warp(dueOf(0) - 1);
        refuses(s, Waterfall.CashNotArrived.selector);

        vm.warp(dueOf(0));
        post(s);
        vm.assertEq(waterfall.receivable(), 1);
        vm.assertEq(cash.balanceOf(address(notes)), usd(230_000));
        vm.assertEq(cash.balanceOf(address(shares)), usd(170_000) - 1);
    }

    function test_theReserveStandsBehindTheNotesAndLateCashCatchesUp() public {
        launch();
        settle(overdueYear(5_000), usd(250_000));
        vm.assertEq(waterfall.balances().reserve, usd(20_000));
        paidSoFar({toNotes: 230_000, toShares: 0});

        settle(endYear(5_000), usd(750_000));
        vm.assertEq(waterfall.receivable(), 0);
        paidSoFar({toNotes: 450_000, toShares: 350_000});
    }

    function test_anOldDebtDoesNotHoldUpAPeriodWhoseOwnCashHasCome() public {
        launch();
        settle(overdueYear(5_000), usd(400_000));
        settleYear(5_000);
        vm.assertEq(waterfall.receivable(), signed(100_000));
    }

    function test_cashThatComesAfterTheLastPeriodIsReleased() public {
        delete schedule;
        addYear(30_000, 600_000, 0);
        launch();
        settle(overdueYear(8_000), 0);
        cash.mint(address(waterfall), usd(700_000));
        waterfall.release();
        vm.assertEq(waterfall.receivable(), signed(100_000));
        vm.assertEq(waterfall.credit(operator), usd(100_000));
        paidSoFar({toNotes: 630_000, toShares: 70_000});
    }

    function test_noDividendWhileALaterInstalmentIsOverdueAndLateNotesEarnTheirRate() public {
        launch();
        vm.warp(dueOf(2));
        settleYear(5_000);
        // 230,000 x 1.05 x 1.05, and then 220,000 x 1.05.
        paidSoFar({toNotes: 253_575, toShares: 0});
        settleYear(5_000);
        paidSoFar({toNotes: 253_575 + 231_000, toShares: 0});
        settleYear(5_000);
        paidSoFar({toNotes: 694_575, toShares: 1_300_000 - 694_575});
    }

    function test_aDividendIsPaidUntilTheNextInstalmentIsOverdue() public {
        launch();
        vm.warp(dueOf(1) - 1);
        settleYear(5_000);
        vm.assertEq(waterfall.balances().retained, 0);
    }

    function test_latenessCountsWholeDaysFromWhenTheCashWasDue() public {
        launch();
        vm.warp(dueOf(0) + 74 days - 1);
        settleYear(5_000);
        // 73 days are a fifth of a year.
        paidSoFar({toNotes: 230_000 + 2_300, toShares: 170_000 - 2_300});
    }

    function test_aDayEarnsTheSameInHalfYears() public {
        (terms.periodsPerYear, loans[0].periodRate) = (2, 0.025e18);
        launch();
        vm.warp(dueOf(0) + 73 days);
        settleYear(5_000);
        paidSoFar({toNotes: 230_000 + 2_300, toShares: 170_000 - 2_300});
    }

    function test_arrearsEarnOnlyForTheTimeBetweenTwoSettlements() public {
        terms.openingReserve = 0;
        launch();
        vm.warp(dueOf(0) + 73 days);
        settleYear(1_000);
        settleYear(7_000);
        // 232,300 was left unpaid for four fifths of a year.
        vm.assertEq(cash.balanceOf(address(notes)), usd(232_300 + 9_292 + 220_000));
    }

    function test_nothingIsOverdueSoonerAfterALateCloseThanAfterAPeriodsEnd() public {
        offer.duration = 800 days;
        launch();
        vm.assertEq(waterfall.nextDue(), START + 830 days);
        settleYear(5_000);
        paidSoFar({toNotes: 230_000, toShares: 170_000});
    }

    function test_settlementHasStalledNinetyDaysAfterAStatementWasDue() public {
        launch();
        vm.warp(dueOf(0) + 90 days - 1);
        vm.assertFalse(waterfall.isStalled());
        wait(1);
        vm.assertTrue(waterfall.isStalled());
        settleYear(5_000);
        vm.assertFalse(waterfall.isStalled());
    }
}
