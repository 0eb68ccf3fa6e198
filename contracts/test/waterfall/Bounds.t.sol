// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Offtake, Statement, Statements} from "../../src/waterfall/Statement.sol";
import {Waterfall} from "../../src/waterfall/Waterfall.sol";
import {Operations} from "../support/Operations.sol";
import {vm} from "../support/Vm.sol";

/// @notice How far a quorum of reporters can misstate a period, under each revenue contract.
contract BoundsTest is Operations {
    int256 private constant CAPACITY = int256(10_000 * MWH);

    function test_energyIsBoundedByCapacityAndWhatIsDrawnByATenthOfIt() public {
        launch();
        Statement memory s = endYear(0);
        s.energyWh = CAPACITY + 1;
        outOfBounds(s, "energy", CAPACITY + 1, -CAPACITY / 10, CAPACITY);
        s.energyWh = -CAPACITY / 10 - 1;
        refuses(s, Statements.OutOfBounds.selector);
        settleYear(10_000);
    }

    function test_eachWattHourIsPaidForOnceNowOrLater() public {
        launch();
        Statement memory s = endYear(5_000);
        s.energyWh = int256(5_500 * MWH);
        settle(s, usd(500_000));

        s = endYear(5_500);
        s.energyWh = int256(5_000 * MWH - 1);
        outOfBounds(s, "contract energy", 5_500e6, 0, 5_500e6 - 1);
        s.energyWh += 1;
        settle(s, usd(550_000));

        s = endYear(5_000);
        s.energyWh -= 1;
        outOfBounds(s, "contract energy", 5_000e6, 0, 5_000e6 - 1);
    }

    function test_aWattHourPaidAfterThePriceStepsIsNotPaidAgain() public {
        launch();
        Statement memory s = endYear(5_000);
        (s.contractWh, s.contractWhAfterStep, s.contractPayment) = (0, 5_000 * MWH, signed(510_000));
        settle(s, usd(510_000));

        s = endYear(5_000);
        s.energyWh -= 1;
        outOfBounds(s, "contract energy", 5_000e6, 0, 5_000e6 - 1);
    }

    function test_orec_thePaymentIsEnergyAtTheSchedulesTwoPrices() public {
        launch();
        Statement memory s = endYear(5_000);
        (s.contractWh, s.contractWhAfterStep) = (4_000 * MWH, 1_000 * MWH);
        _paymentIsBetween(s, signed(502_000), signed(502_000));
        s.contractPayment = signed(502_000);
        settle(s, usd(502_000));
    }

    function test_orec_wholesaleRevenueIsEnergyAtBetweenTheFloorAndTheCap() public {
        launch();
        _wholesaleIsBetween(endYear(5_000), -signed(500_000), signed(5_000_000));
        _wholesaleIsBetween(endYear(0), 0, 0);
    }

    function test_orec_falseNegativeWholesaleRevenueGainsTheOperatorNothing() public {
        launch();
        Statement memory s = endYear(5_000);
        s.wholesaleRevenue = -signed(400_000);
        settle(s, usd(500_000));
        vm.assertEq(waterfall.credit(operator), usd(100_000));
        vm.assertEq(waterfall.unassigned(), usd(400_000));
    }

    function test_orec_falseWholesaleRevenueCanSendAllTheCashToTheCounterparty() public {
        launch();
        Statement memory s = overdueYear(5_000);
        s.wholesaleRevenue = signed(5_000_000);
        settle(s, usd(500_000));
        vm.assertEq(waterfall.credit(state), usd(500_000));
        paidSoFar({toNotes: 100_000, toShares: 0});

        // Honest reporters strike off the rest, and set what was paid against later refunds.
        correction.figures.refund = -signed(5_000_000);
        settleYear(5_000);
        vm.assertEq(waterfall.balances().unpaid.refund, -signed(500_000));
    }

    function test_ppa_thereIsNoMarketAndNothingGoesToTheCounterparty() public {
        _useContract(Offtake(usd(100), usd(100), 0, false, false, 0, 0), 0);
        Statement memory s = endYear(5_000);
        _paymentIsBetween(s, signed(500_000), signed(500_000));
        _wholesaleIsBetween(s, 0, 0);
        correction.figures.refund = 1;
        refuses(endYear(5_000), Statements.OutOfBounds.selector);
    }

    function test_cfd_thePaymentIsThePriceLessAMarketPriceBetweenZeroAndTheCap() public {
        _useContract(_cfd(0), signed(10_000_000));
        Statement memory s = endYear(5_000);
        _paymentIsBetween(s, -signed(4_500_000), signed(500_000));
        _wholesaleIsBetween(s, -signed(500_000), signed(5_000_000));
    }

    function test_cfd_aNegativePaymentGoesBackAheadOfAllElse() public {
        _useContract(_cfd(0), signed(10_000_000));
        Statement memory s = endYear(5_000);
        (s.wholesaleRevenue, s.contractPayment) = (signed(800_000), -signed(300_000));
        settle(s, usd(800_000));
        vm.assertEq(waterfall.credit(state), usd(300_000));
        paidSoFar({toNotes: 230_000, toShares: 170_000});
    }

    function test_cfd_aFalseNegativePaymentCanSendThePeriodsCashToTheCounterparty() public {
        _useContract(_cfd(0), signed(10_000_000));
        Statement memory s = endYear(5_000);
        (s.wholesaleRevenue, s.contractPayment) = (signed(500_000), -signed(500_000));
        settle(s, usd(500_000));
        vm.assertEq(waterfall.credit(state), usd(500_000));
    }

    function test_oneWayCfd_nothingGoesToTheCounterparty() public {
        _useContract(_cfd(0), 0);
        Statement memory s = endYear(5_000);
        (s.wholesaleRevenue, s.contractPayment) = (signed(800_000), -1);
        outOfBounds(s, "refund", 1, type(int128).min, 0);
        s.contractPayment = 0;
        settle(s, usd(800_000));
        paidSoFar({toNotes: 230_000, toShares: 470_000});
    }

    function test_merchant_thereIsOnlyWholesaleRevenue() public {
        _useContract(Offtake(0, 0, 0, false, false, -signed(100), signed(1_000)), 0);
        Statement memory s = endYear(5_000);
        _paymentIsBetween(s, 0, 0);
        _wholesaleIsBetween(s, -signed(500_000), signed(5_000_000));
    }

    function test_aPublishedPriceStaysWithinTheBand() public {
        _useContract(_cfd(0.2e18), signed(10_000_000));
        Statement memory s = endYear(5_000);
        s.price = usd(120) + 1;
        outOfBounds(s, "price", signed(120) + 1, signed(80), signed(120));
        (s.price, s.priceAfterStep) = (usd(120), usd(80) - 1);
        outOfBounds(s, "price", signed(80) - 1, signed(80), signed(120));
        (s.priceAfterStep, s.contractPayment) = (usd(80), signed(600_000));
        settle(s, usd(600_000));
    }

    function test_overstatedRevenueIsOnlyAReceivable() public {
        launch();
        settle(overdueYear(10_000), usd(340_000));
        vm.assertEq(waterfall.receivable(), signed(660_000));
        paidSoFar({toNotes: 230_000, toShares: 0});
    }

    function test_operatingCostsAheadOfTheNotesStopAtTheBand() public {
        launch();
        Statement memory s = endYear(5_000);
        (s.opex, s.extraOpex) = (usd(110_000), 1);
        outOfBounds(s, "costs above the band", 1, 0, 0);
        (s.opex, s.extraOpex) = (usd(900_000), 0);
        settle(s, usd(500_000));
        vm.assertEq(waterfall.credit(operator), usd(110_000));
    }

    function test_costsAboveTheBandStopAtAYearsBudgetForEachYearBegun() public {
        terms.periodsPerYear = 2;
        launch();
        Statement memory s = endYear(5_000);
        (s.opex, s.extraOpex) = (usd(900_000), usd(100_000) + 1);
        refuses(s, Statements.OutOfBounds.selector);
        s.extraOpex -= 1;
        settle(s, usd(500_000));

        s = endYear(5_000);
        (s.opex, s.extraOpex) = (usd(900_000), 1);
        outOfBounds(s, "costs above the band to date", signed(100_000) + 1, 0, signed(100_000));
    }

    function test_taxCreditSalesAndOtherIncomeAreBounded() public {
        schedule[0].maxCreditSales = usd(7_000);
        launch();
        Statement memory s = endYear(5_000);
        s.tax = usd(20_000) + 1;
        outOfBounds(s, "tax", signed(20_000) + 1, type(int128).min, signed(20_000));
        (s.tax, s.creditSales) = (0, usd(7_000) + 1);
        outOfBounds(s, "credit sales", signed(7_000) + 1, 0, signed(7_000));

        s = overdueYear(5_000);
        s.otherIncome = 1;
        refuses(s, Waterfall.CashNotArrived.selector);
    }

    function test_anExtremeEnergyCorrectionIsRefusedAndTheLargestSpoilsNoLaterPeriod() public {
        launch();
        correction.figures.energyWh = type(int128).max;
        refuses(endYear(0), Statements.OutOfBounds.selector);
        correction.figures.energyWh = -CAPACITY - 1;
        outOfBounds(endYear(0), "energy to date", -CAPACITY - 1, -CAPACITY, CAPACITY);

        correction.figures.energyWh = CAPACITY;
        settleYear(0);
        settleYear(10_000);
        vm.assertEq(waterfall.settled(), 2);
    }

    function test_aCorrectionAddsNoMoreThanAPeriodCanHave() public {
        launch();
        for (uint256 year = 0; year < 2; ++year) {
            Statement memory s = endYear(5_000);
            s.opex = 0;
            settle(s, usd(500_000));
        }
        correction.figures.opex = signed(110_000) + 1;
        outOfBounds(
            endYear(5_000),
            "operating costs",
            signed(110_000) + 1,
            type(int128).min,
            signed(110_000)
        );
    }

    function test_correctionsCannotTakeCostsPastTheSumOfTheirLimits() public {
        launch();
        settleYear(5_000);
        correction.figures.opex = signed(20_000) + 1;
        outOfBounds(
            endYear(5_000), "operating costs to date", signed(220_000) + 1, 0, signed(220_000)
        );
        (correction.figures.opex, correction.figures.tax) = (0, signed(20_000));
        Statement memory s = endYear(5_000);
        s.tax = usd(20_000);
        settle(s, usd(500_000));

        correction.figures.tax = 1;
        s = endYear(5_000);
        s.tax = usd(20_000);
        outOfBounds(s, "tax to date", signed(60_000) + 1, 0, signed(60_000));
    }

    function test_aCorrectionCannotTakeATotalUnderZero() public {
        launch();
        correction.figures.refund = -1;
        outOfBounds(endYear(5_000), "refund to date", -1, 0, signed(10_000_000));
        (correction.figures.refund, correction.figures.tax) = (0, -1);
        outOfBounds(endYear(5_000), "tax to date", -1, 0, signed(20_000));
    }

    function test_revenueThatOneCorrectionStrikesOffTheNextCanRestore() public {
        launch();
        settleYear(5_000);
        int256 most = signed(10_000_000);
        correction.figures.revenue = -most - 1;
        outOfBounds(endYear(5_000), "revenue", -most - 1, -most, most);

        correction.figures.revenue = -most;
        settleYear(5_000);
        vm.assertEq(waterfall.unassigned(), usd(500_000));
        correction.figures.revenue = most;
        settleYear(5_000);
        vm.assertEq(waterfall.unassigned(), 0);
        vm.assertFalse(waterfall.notesOutstanding());
    }

    function test_understatedCostsCanReleaseADividendThatCoverWouldHold() public {
        launch();
        Statement memory s = endYear(3_400);
        s.opex = 0;
        settle(s, usd(340_000));
        paidSoFar({toNotes: 230_000, toShares: 110_000});
    }

    function _useContract(Offtake memory offtake, int256 mostRefund) private {
        (schedule[0].offtake, schedule[0].limits.refund) = (offtake, mostRefund);
        launch();
    }

    function _cfd(uint256 band) private view returns (Offtake memory) {
        return Offtake(usd(100), usd(100), band, false, true, -signed(100), signed(1_000));
    }

    function _paymentIsBetween(Statement memory s, int256 least, int256 most) private {
        int256 stated = s.contractPayment;
        s.contractPayment = least - 1;
        outOfBounds(s, "contract payment", least - 1, least, most);
        s.contractPayment = most + 1;
        outOfBounds(s, "contract payment", most + 1, least, most);
        s.contractPayment = stated;
    }

    function _wholesaleIsBetween(Statement memory s, int256 least, int256 most) private {
        s.wholesaleRevenue = least - 1;
        outOfBounds(s, "wholesale revenue", least - 1, least, most);
        s.wholesaleRevenue = most + 1;
        outOfBounds(s, "wholesale revenue", most + 1, least, most);
    }
}
