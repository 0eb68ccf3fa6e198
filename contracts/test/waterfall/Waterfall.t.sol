// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {NOTES} from "../../src/common/Tranches.sol";
import {Payees} from "../../src/waterfall/Payees.sol";
import {Offtake, Revision, Statement} from "../../src/waterfall/Statement.sol";
import {Waterfall} from "../../src/waterfall/Waterfall.sol";
import {Operations} from "../support/Operations.sol";
import {vm} from "../support/Vm.sol";

/// @notice Where the cash goes. No one claims, so a token's cash is all that it has been paid.
contract WaterfallTest is Operations {
    function test_aWholeLifeAtP50() public {
        launch();
        settleYear(5_000);
        paidSoFar({toNotes: 230_000, toShares: 170_000});
        settleYear(5_000);
        paidSoFar({toNotes: 450_000, toShares: 350_000});
        vm.assertTrue(waterfall.notesOutstanding());
        settleYear(5_000);
        paidSoFar({toNotes: 660_000, toShares: 640_000});
        vm.assertFalse(waterfall.notesOutstanding());
        settleYear(5_000);
        paidSoFar({toNotes: 660_000, toShares: 1_040_000});

        waterfall.withdraw(operator);
        waterfall.withdraw(operator);
        vm.assertEq(cash.balanceOf(operator), usd(400_000));
        vm.assertEq(cash.balanceOf(address(waterfall)), 0);
    }

    function test_aFarmWithoutDebtHasNoNotes() public {
        (tranches[NOTES].size, tranches[NOTES].offered) = (0, 0);
        (loans[0].raised, loans[0].debt, terms.openingReserve) = (0, 0, 0);
        delete schedule;
        addYear(0, 0, 0);
        launch();
        settleYear(5_000);
        paidSoFar({toNotes: 0, toShares: 400_000});
        vm.assertEq(notes.holderCount(), 0);
    }

    function test_aBadYearDrawsTheReserveThenLeavesArrearsThatAreCuredFirst() public {
        launch();
        settleYear(2_000);
        paidSoFar({toNotes: 200_000, toShares: 0});
        vm.assertEq(waterfall.balances().reserve, 0);
        vm.assertEq(waterfall.balances().loans[0].principalArrears, usd(30_000));

        // $400,000 pays 30,000 of arrears, 1,500 on them, 220,000 of service and the reserve.
        settleYear(5_000);
        paidSoFar({toNotes: 451_500, toShares: 48_500});
        vm.assertEq(waterfall.balances().reserve, usd(100_000));
        vm.assertEq(waterfall.balances().loans[0].debt, usd(200_000));
    }

    function test_unpaidInterestBearsInterestToo() public {
        terms.openingReserve = 0;
        launch();
        settleYear(1_000);
        vm.assertEq(waterfall.balances().loans[0].interestArrears, usd(30_000));
        settleYear(6_000);
        paidSoFar({toNotes: 230_000 + 11_500 + 220_000, toShares: 0});
    }

    function test_notesAreOutstandingWhileAnyInterestIsUnpaid() public {
        delete schedule;
        addYear(30_000, 600_000, 0);
        addYear(10_000, 0, 0);
        launch();
        settleYear(7_000);
        settleYear(1_000);
        vm.assertEq(waterfall.balances().loans[0].debt, 0);
        vm.assertTrue(waterfall.notesOutstanding());
    }

    function test_unpaidCostsHoldBackAReleasedReserve() public {
        delete schedule;
        addYear(0, 0, 0);
        launch();
        settleYear(400);
        vm.assertEq(waterfall.balances().retained, usd(100_000));
        paidSoFar({toNotes: 0, toShares: 0});
    }

    function test_interestOnArrearsIsRoundedUp() public {
        launch();
        Statement memory s = endYear(2_300);
        s.opex += 1;
        settle(s, usd(230_000));
        settleYear(5_000);
        vm.assertEq(cash.balanceOf(address(notes)), usd(450_000) + 1);
    }

    function test_theReserveNeverPaysOperatingCosts() public {
        launch();
        settleYear(400);
        vm.assertEq(waterfall.credit(operator), usd(40_000));
        vm.assertEq(waterfall.balances().unpaid.opex, signed(60_000));
        paidSoFar({toNotes: 100_000, toShares: 0});
    }

    function test_thinCoverRetainsTheDividendUntilTheTestPasses() public {
        launch();
        settleYear(3_529);
        vm.assertEq(waterfall.balances().retained, usd(22_900));
        vm.assertEq(waterfall.unassigned(), 0);
        paidSoFar({toNotes: 230_000, toShares: 0});

        // $242,000 covers $220,000 exactly 1.10 times.
        settleYear(3_420);
        paidSoFar({toNotes: 450_000, toShares: 22_900 + 22_000});
    }

    function test_coverIsMeasuredOverTheTrailingYear() public {
        terms.periodsPerYear = 2;
        launch();
        settleYear(3_300);
        // Alone this period covers 1.14 times, but with the last only 1.07.
        settleYear(3_500);
        paidSoFar({toNotes: 450_000, toShares: 0});
    }

    function test_otherIncomeIsPaidOutButDoesNotCountAsCover() public {
        launch();
        Statement memory s = endYear(3_400);
        s.otherIncome = usd(50_000);
        settle(s, usd(390_000));
        vm.assertEq(waterfall.balances().retained, usd(60_000));
    }

    function test_soldCreditsArePaidOutButDoNotCountAsCover() public {
        schedule[0].maxCreditSales = usd(50_000);
        launch();
        Statement memory s = endYear(3_400);
        s.creditSales = usd(50_000);
        settle(s, usd(390_000));
        vm.assertEq(waterfall.balances().retained, usd(60_000));
    }

    function test_theReservesInterestIsBilledButDoesNotCountAsCover() public {
        terms.reserveRate = 0.04e18;
        launch();
        Statement memory s = endYear(3_500);
        cash.mint(address(waterfall), usd(354_000) - 1);
        refuses(s, Waterfall.CashNotArrived.selector);
        settle(s, 1);
        vm.assertEq(waterfall.balances().retained, usd(24_000));
    }

    function test_capitalisedInterestJoinsTheDebt() public {
        schedule[0].instalments[0].interest = 0;
        schedule[2].instalments[0].principal += usd(30_000);
        launch();
        settleYear(5_000);
        vm.assertEq(waterfall.balances().loans[0].debt, usd(430_000));
    }

    function test_theStateAndTheTaxAuthorityAreCredited() public {
        launch();
        Statement memory s = endYear(5_000);
        (s.wholesaleRevenue, s.tax) = (signed(150_000), usd(20_000));
        settle(s, usd(650_000));
        vm.assertEq(waterfall.credit(state), usd(150_000));
        vm.assertEq(waterfall.credit(taxAuthority), usd(20_000));
        paidSoFar({toNotes: 230_000, toShares: 150_000});
    }

    function test_negativeWholesaleRevenueLowersTheBillAndIsPaidToNoOne() public {
        launch();
        Statement memory s = endYear(5_000);
        s.wholesaleRevenue = -signed(5_000);
        settle(s, usd(500_000));
        vm.assertEq(waterfall.credit(state), 0);
        vm.assertEq(waterfall.credit(operator), usd(100_000));
        vm.assertEq(waterfall.unassigned(), usd(5_000));
        paidSoFar({toNotes: 230_000, toShares: 165_000});
    }

    function test_afterTheOrecTermTheProjectKeepsWholesaleRevenue() public {
        schedule[0].offtake = Offtake(0, 0, 0, false, false, -signed(100), signed(1_000));
        launch();
        Statement memory s = endYear(5_000);
        s.wholesaleRevenue = signed(400_000);
        settle(s, usd(400_000));
        vm.assertEq(waterfall.credit(state), 0);
        paidSoFar({toNotes: 230_000, toShares: 70_000});
    }

    function test_aLaterPeriodCarriesACorrection() public {
        launch();
        settleYear(5_000);
        correction.revisions.push(Revision(0, "new readings", usd(100_000), 0));
        (correction.figures.revenue, correction.figures.refund) = (-signed(10_000), signed(3_000));
        settle(endYear(5_000), usd(493_000));
        vm.assertEq(waterfall.credit(state), usd(3_000));
        paidSoFar({toNotes: 450_000, toShares: 340_000});
    }

    function test_aCorrectionLargerThanTheBillLowersTheNextBill() public {
        launch();
        settleYear(5_000);
        correction.figures.revenue = -signed(150_000);
        settle(endYear(1_000), 0);
        vm.assertEq(waterfall.receivable(), -signed(50_000));
        settle(endYear(5_000), usd(450_000));
        vm.assertEq(waterfall.receivable(), 0);
    }

    function test_costsAndTaxAreCorrectedBothWays() public {
        launch();
        Statement memory s = endYear(5_000);
        s.tax = usd(20_000);
        settle(s, usd(500_000));

        (correction.figures.opex, correction.figures.tax) = (signed(7_000), -signed(15_000));
        settleYear(5_000);
        vm.assertEq(waterfall.credit(operator), usd(207_000));
        vm.assertEq(waterfall.balances().unpaid.tax, -signed(15_000));

        s = endYear(5_000);
        s.tax = usd(20_000);
        settle(s, usd(500_000));
        vm.assertEq(waterfall.credit(taxAuthority), usd(25_000));
    }

    function test_costsAboveTheBandArePaidAfterTheNotesAndBeforeTheDividend() public {
        launch();
        Statement memory s = endYear(3_700);
        (s.opex, s.extraOpex) = (usd(160_000), usd(50_000));
        settle(s, usd(370_000));
        paidSoFar({toNotes: 230_000, toShares: 0});
        vm.assertEq(waterfall.credit(operator), usd(140_000));

        settleYear(5_000);
        vm.assertEq(waterfall.credit(operator), usd(260_000));
        paidSoFar({toNotes: 450_000, toShares: 160_000});
    }

    function test_aDestroyedFarmAccruesNoCostsAndItsInsuranceReachesTheNotes() public {
        launch();
        Statement memory s = endYear(0);
        (s.opex, s.otherIncome) = (0, usd(700_000));
        settle(s, usd(700_000));
        for (uint256 year = 1; year < 3; ++year) {
            s = endYear(0);
            s.opex = 0;
            post(s);
        }
        vm.assertEq(waterfall.credit(operator), 0);
        paidSoFar({toNotes: 660_000, toShares: 140_000});
    }

    function test_theDecommissioningFundIsTheLastOperatingCostPaid() public {
        (schedule[0].decommissioning, schedule[1].decommissioning) = (usd(30_000), usd(30_000));
        launch();
        settleYear(1_100);
        vm.assertEq(waterfall.credit(operator), usd(100_000));
        vm.assertEq(waterfall.credit(fund), usd(10_000));
        settleYear(5_000);
        vm.assertEq(waterfall.credit(operator), usd(200_000));
        vm.assertEq(waterfall.credit(fund), usd(60_000));
    }

    function test_cashBeyondAStatementPaysTheNext() public {
        launch();
        settle(endYear(5_000), usd(600_000));
        vm.assertEq(waterfall.unassigned(), usd(100_000));
        settle(endYear(5_000), usd(400_000));
        paidSoFar({toNotes: 450_000, toShares: 350_000});
    }

    function test_releaseWaitsForTheLastPeriod() public {
        launch();
        cash.mint(address(waterfall), 1);
        vm.expectPartialRevert(Waterfall.PeriodsRemain.selector);
        waterfall.release();
    }

    function test_releasePaysLateCashInTheSameOrder() public {
        delete schedule;
        addYear(30_000, 600_000, 0);
        launch();
        settleYear(5_000);
        vm.expectPartialRevert(Waterfall.NothingToRelease.selector);
        waterfall.release();

        cash.mint(address(waterfall), usd(150_000));
        waterfall.release();
        paidSoFar({toNotes: 630_000, toShares: 20_000});
    }

    function test_releaseFreesAReserveThatTheScheduleLeft() public {
        delete schedule;
        addYear(30_000, 600_000, 100_000);
        launch();
        settleYear(7_300);
        waterfall.release();
        paidSoFar({toNotes: 630_000, toShares: 100_000});
    }

    function test_onlyFinancialCloseStartsIt() public {
        open();
        vm.expectPartialRevert(Waterfall.NotOffering.selector);
        vm.prank(issuer);
        waterfall.start();
        refuses(endYear(5_000), Waterfall.NotStarted.selector);
        vm.expectPartialRevert(Waterfall.NotStarted.selector);
        waterfall.release();
    }

    function test_refusesTermsThatWouldLockCashIn() public {
        deploy();
        fund = address(0);
        vm.expectPartialRevert(Payees.MissingPayee.selector);
        this.newWaterfall();

        fund = stranger;
        for (uint256 perYear = 0; perYear <= 13; perYear += 13) {
            terms.periodsPerYear = perYear;
            vm.expectPartialRevert(Waterfall.InvalidPeriodsPerYear.selector);
            this.newWaterfall();
        }
    }
}
