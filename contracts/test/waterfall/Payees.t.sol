// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Payees} from "../../src/waterfall/Payees.sol";
import {Statement} from "../../src/waterfall/Statement.sol";
import {Elections} from "../support/Elections.sol";
import {vm} from "../support/Vm.sol";

contract PayeesTest is Elections {
    function setUp() public {
        launch();
        delegate(sponsor);
    }

    function test_eachPayeeMovesItsOwnWallet() public {
        Statement memory s = endYear(5_000);
        s.wholesaleRevenue = signed(150_000);
        settle(s, usd(650_000));
        vm.expectEmit(address(waterfall));
        emit Payees.PayeeMoved(state, stranger);
        _move(state, state, stranger);
        waterfall.withdraw(state);
        vm.assertEq(cash.balanceOf(stranger), usd(150_000));

        vm.expectPartialRevert(Payees.NotPayee.selector);
        _move(state, state, state);
        vm.expectPartialRevert(Payees.MissingPayee.selector);
        _move(stranger, state, address(0));
        _move(stranger, state, carol);
        vm.assertEq(waterfall.walletOf(state), carol);
    }

    function test_anOldOperatorsArrearsStayItsOwnAndArePaidFirst() public {
        settleYear(400);
        draftSlate(stranger);
        appoint();
        settleYear(900);
        vm.assertEq(waterfall.credit(operator), usd(100_000));
        vm.assertEq(waterfall.credit(stranger), usd(30_000));
        settleYear(5_000);
        vm.assertEq(waterfall.credit(operator), usd(100_000));
        vm.assertEq(waterfall.credit(stranger), usd(200_000));
    }

    function test_aSecondOperatorKeepsItsArrearsWhenTheFirstWasPaidInFull() public {
        settleYear(5_000);
        draftSlate(stranger);
        appoint();
        settleYear(400);
        draftSlate(carol);
        appoint();
        settleYear(5_000);
        vm.assertEq(waterfall.credit(stranger), usd(100_000));
        vm.assertEq(waterfall.credit(carol), usd(100_000));
    }

    function test_anOldOperatorKeepsItsCostsAboveTheBandAndTheNextCorrection() public {
        Statement memory s = endYear(3_400);
        (s.opex, s.extraOpex) = (usd(160_000), usd(50_000));
        settle(s, usd(340_000));
        draftSlate(stranger);
        appoint();
        correction.figures.extraOpex = signed(5_000);
        settleYear(5_000);
        vm.assertEq(waterfall.credit(operator), usd(165_000));
        vm.assertEq(waterfall.credit(stranger), usd(100_000));
    }

    function test_aPeriodNotYetSettledGoesToTheOperatorOfTheDay() public {
        vm.warp(endOf(0));
        draftSlate(stranger);
        appoint();
        settleYear(5_000);
        vm.assertEq(waterfall.credit(stranger), usd(100_000));
    }

    function _move(address caller, address payee, address to) private {
        vm.prank(caller);
        waterfall.moveWallet(payee, to);
    }
}
