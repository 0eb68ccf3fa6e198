// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {JUNIOR} from "../../src/common/Tranches.sol";
import {Statement} from "../../src/waterfall/Statement.sol";
import {Operations} from "../support/Operations.sol";
import {vm} from "../support/Vm.sol";

/// @notice Notes that rank behind the senior ones: 60,000 is due in the first year, and 55,000 next.
contract JuniorTest is Operations {
    function setUp() public {
        addJuniorNotes();
    }

    function test_atP50TheyArePaidTheirScheduleOutOfTheDividend() public {
        launch();
        settleYear(5_000);
        _paid({toNotes: 230_000, toJunior: 60_000, toShares: 110_000});
        vm.assertTrue(waterfall.isOutstanding(JUNIOR));
        settleYear(5_000);
        _paid({toNotes: 450_000, toJunior: 115_000, toShares: 235_000});
        vm.assertFalse(waterfall.isOutstanding(JUNIOR));
    }

    function test_inABadYearTheyLoseFirstAndAreThenMadeWholeAtTheirOwnRate() public {
        launch();
        settleYear(3_600);
        _paid({toNotes: 230_000, toJunior: 30_000, toShares: 0});
        vm.assertEq(waterfall.balances().reserve, usd(100_000));
        settleYear(5_000);
        _paid({toNotes: 450_000, toJunior: 118_000, toShares: 92_000});
    }

    function test_theLockUpHoldsThemBack() public {
        launch();
        settleYear(3_500);
        _paid({toNotes: 230_000, toJunior: 0, toShares: 0});
        vm.assertEq(waterfall.balances().retained, usd(20_000));
    }

    function test_theReserveIsRefilledBeforeThem() public {
        terms.openingReserve = 0;
        launch();
        settleYear(4_400);
        _paid({toNotes: 230_000, toJunior: 10_000, toShares: 0});
    }

    function test_costsAboveTheBandComeAfterThem() public {
        launch();
        Statement memory s = endYear(4_100);
        (s.opex, s.extraOpex) = (usd(160_000), usd(50_000));
        settle(s, usd(410_000));
        _paid({toNotes: 230_000, toJunior: 60_000, toShares: 0});
        vm.assertEq(waterfall.credit(operator), usd(120_000));
    }

    function test_withNoSeniorDebtLeftALaterInstalmentOfTheirsStillStopsTheDividend() public {
        for (uint256 i = 0; i < schedule.length; ++i) {
            delete schedule[i].instalments[0];
        }
        launch();
        vm.warp(dueOf(1));
        settleYear(5_000);
        _paid({toNotes: 0, toJunior: 66_000, toShares: 0});
        settleYear(5_000);
        _paid({toNotes: 0, toJunior: 121_000, toShares: 679_000});
    }

    function _paid(uint256 toNotes, uint256 toJunior, uint256 toShares) private view {
        paidSoFar(toNotes, toShares);
        vm.assertEq(cash.balanceOf(address(junior)), usd(toJunior));
    }
}
