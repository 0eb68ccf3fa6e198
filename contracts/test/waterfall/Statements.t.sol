// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {Appointments} from "../../src/governance/Appointments.sol";
import {Revision, Statement, Statements} from "../../src/waterfall/Statement.sol";
import {Waterfall} from "../../src/waterfall/Waterfall.sol";
import {Operations} from "../support/Operations.sol";
import {vm} from "../support/Vm.sol";

/// @notice Which statements the waterfall accepts.
contract StatementsTest is Operations {
    function setUp() public {
        launch();
    }

    function test_anyonePostsAStatementThatAQuorumSigned() public {
        Statement memory s = _firstYear();
        bytes[] memory signed =
            signatures(s, address(waterfall), ascending(reporters[1], reporters[2]));
        vm.expectEmit(address(waterfall));
        emit Waterfall.StatementAccepted(s, revisions);
        vm.prank(stranger);
        postSigned(s, signed);
        vm.assertEq(waterfall.settled(), 1);
    }

    function test_refusesTooFewSigners() public {
        _refusesSigners(only(reporters[0]), Appointments.TooFewSignatures.selector);
    }

    function test_refusesOneReporterTwice() public {
        address[] memory twice = ascending(reporters[0], reporters[0]);
        _refusesSigners(twice, Appointments.SignersOutOfOrder.selector);
    }

    function test_refusesASignerWhoIsNoReporter() public {
        _refusesSigners(ascending(reporters[0], issuer), Appointments.NotReporter.selector);
    }

    function test_refusesAStatementChangedAfterSigning() public {
        Statement memory s = _firstYear();
        bytes[] memory signed = signatures(s);
        s.readingsHash = "other readings";
        refuses(s, signed, Appointments.NotReporter.selector);
    }

    function test_refusesAPeriodOutOfTurn() public {
        Statement memory s = _firstYear();
        s.period = 1;
        refuses(s, Waterfall.WrongPeriod.selector);
    }

    function test_isGoodFromThePeriodsEndToItsExpiry() public {
        Statement memory s = _firstYear();
        vm.warp(schedule[0].end - 1);
        refuses(s, Waterfall.PeriodNotOver.selector);
        vm.warp(s.expiry + 1);
        refuses(s, Waterfall.StatementExpired.selector);
        vm.warp(s.expiry);
        post(s);
    }

    function test_refusesOtherTermsForThisPeriodOrALaterOne() public {
        Statement memory s = _firstYear();
        schedule[0].interest -= 1;
        refuses(s, Waterfall.NotTheSchedule.selector);
        schedule[0].interest += 1;
        schedule[2].principal -= 1;
        refuses(s, Waterfall.NotTheSchedule.selector);
    }

    function test_refusesRevisionsThatWereNotSigned() public {
        Statement memory s = _firstYear();
        revisions.push(Revision(0, "new readings"));
        refuses(s, Waterfall.WrongRevisions.selector);
    }

    function test_refusesEachWrongPayout() public {
        Statement memory s = _firstYear();
        s.debtService += 1;
        refuses(s, Waterfall.WrongPayout.selector);
        (s.debtService, s.payoutPerShare) = (s.debtService - 1, s.payoutPerShare + 1);
        refuses(s, Waterfall.WrongPayout.selector);
        (s.payoutPerShare, s.payoutPerNote) = (s.payoutPerShare - 1, s.payoutPerNote + 1);
        refuses(s, Waterfall.WrongPayout.selector);
    }

    function test_neitherTheReserveNorPayeesCreditCountsAsCashArrived() public {
        settleYear(5_000);
        cash.mint(address(waterfall), usd(500_000) - 1);
        refuses(endYear(5_000), Waterfall.CashNotArrived.selector);
    }

    function test_energyIsBoundedByCapacity() public {
        Statement memory s = endYear(10_000);
        s.energyWh += 1;
        refuses(s, Statements.EnergyAboveCapacity.selector);
        settleYear(10_000);
    }

    function test_eachWattHourEarnsOneOrecNowOrLater() public {
        Statement memory s = endYear(5_000);
        s.energyWh = int256(5_500 * MWH);
        settle(s, usd(500_000));

        s = endYear(5_500);
        s.energyWh = int256(5_000 * MWH - 1);
        refuses(s, Statements.OrecsAboveEnergy.selector);
        s.energyWh += 1;
        settle(s, usd(550_000));

        s = endYear(5_000);
        s.energyWh -= 1;
        refuses(s, Statements.OrecsAboveEnergy.selector);
    }

    function test_revenueIsEnergyAtTheSchedulesTwoPrices() public {
        Statement memory s = endYear(5_000);
        (s.orecWh, s.orecWhAfterStep) = (4_000 * MWH, 1_000 * MWH);
        s.orecRevenue = usd(502_000) - 1;
        refuses(s, Statements.WrongOrecRevenue.selector);
        s.orecRevenue = usd(502_000) + 1;
        refuses(s, Statements.WrongOrecRevenue.selector);
        s.orecRevenue = usd(502_000);
        settle(s, usd(502_000));
    }

    function test_operatingCostsStayWithinTheirBand() public {
        Statement memory s = endYear(5_000);
        s.opex = usd(110_000) + 1;
        refuses(s, Statements.OpexOutsideBand.selector);
        s.opex = usd(90_000) - 1;
        refuses(s, Statements.OpexOutsideBand.selector);
        s.opex = usd(90_000);
        settle(s, usd(500_000));
    }

    function test_taxAndMarketCostsStayUnderTheirLimits() public {
        Statement memory s = endYear(5_000);
        s.tax = usd(20_000) + 1;
        refuses(s, Statements.TaxAboveLimit.selector);
        (s.tax, s.wholesaleRevenue) = (0, -int104(usd(5_000)) - 1);
        refuses(s, Statements.MarketCostAboveLimit.selector);
    }

    function test_aCorrectionCannotTakeRevenueOrTheRefundUnderZero() public {
        Statement memory s = endYear(5_000);
        s.refundCorrection = -1;
        refuses(s, SafeCast.SafeCastOverflowedIntToUint.selector);
        (s.refundCorrection, s.revenueCorrection) = (0, -int104(usd(500_000)) - 1);
        refuses(s, SafeCast.SafeCastOverflowedIntToUint.selector);
    }

    /// @dev A right statement with its cash. The payouts are per token unit, times 1e36.
    function _firstYear() private returns (Statement memory s) {
        s = endYear(5_000);
        s.debtService = usd(230_000);
        s.payoutPerShare = uint256(usd(170_000)) * 1e36 / (4_000 * TOKEN);
        s.payoutPerNote = uint256(usd(230_000)) * 1e36 / (6_000 * TOKEN);
        cash.mint(address(waterfall), usd(500_000));
    }

    function _refusesSigners(address[] memory signers, bytes4 reason) private {
        Statement memory s = _firstYear();
        refuses(s, signatures(s, address(waterfall), signers), reason);
    }
}
