// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Appointments} from "../../src/governance/Appointments.sol";
import {Revision, Statement} from "../../src/waterfall/Statement.sol";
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
        bytes[] memory signs =
            signatures(s, address(waterfall), ascending(reporters[1], reporters[2]));
        vm.expectEmit(address(waterfall));
        emit Waterfall.StatementAccepted(s, correction);
        vm.prank(stranger);
        postSigned(s, signs);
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
        bytes[] memory signs = signatures(s);
        s.readingsHash = "other readings";
        refuses(s, signs, Appointments.NotReporter.selector);
    }

    function test_refusesAPeriodOutOfTurn() public {
        Statement memory s = _firstYear();
        s.period = 1;
        refuses(s, Waterfall.WrongPeriod.selector);
    }

    function test_isGoodFromThePeriodsEndToItsExpiry() public {
        Statement memory s = _firstYear();
        vm.warp(endOf(0) - 1);
        refuses(s, Waterfall.PeriodNotOver.selector);
        vm.warp(s.expiry + 1);
        refuses(s, Waterfall.StatementExpired.selector);
        vm.warp(s.expiry);
        post(s);
    }

    function test_refusesOtherTermsForThisPeriodOrALaterOne() public {
        Statement memory s = _firstYear();
        schedule[0].instalments[0].interest -= 1;
        refuses(s, Waterfall.NotTheSchedule.selector);
        schedule[0].instalments[0].interest += 1;
        schedule[2].instalments[0].principal -= 1;
        refuses(s, Waterfall.NotTheSchedule.selector);
    }

    function test_refusesACorrectionThatWasNotSigned() public {
        Statement memory s = _firstYear();
        correction.revisions.push(Revision(0, "new readings", 0, 0));
        refuses(s, Waterfall.WrongCorrection.selector);
        delete correction;
        correction.figures.opex = 1;
        refuses(s, Waterfall.WrongCorrection.selector);
    }

    function test_neitherTheReserveNorPayeesCreditCountsAsCashArrived() public {
        settleYear(5_000);
        cash.mint(address(waterfall), usd(500_000) - 1);
        refuses(endYear(5_000), Waterfall.CashNotArrived.selector);
    }

    /// @dev A right statement with its cash.
    function _firstYear() private returns (Statement memory s) {
        s = endYear(5_000);
        cash.mint(address(waterfall), usd(500_000));
    }

    function _refusesSigners(address[] memory signers, bytes4 reason) private {
        Statement memory s = _firstYear();
        refuses(s, signatures(s, address(waterfall), signers), reason);
    }
}
