// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Batch} from "../src/common/Batch.sol";
import {Offering} from "../src/offering/Offering.sol";
import {Registry} from "../src/registry/Registry.sol";
import {Payees} from "../src/waterfall/Payees.sol";
import {Statement} from "../src/waterfall/Statement.sol";
import {BlockingStablecoin} from "./support/BlockingStablecoin.sol";
import {Operations} from "./support/Operations.sol";
import {vm} from "./support/Vm.sol";

/// @notice Many calls in one transaction.
contract BatchTest is Operations {
    bytes[] private calls;

    function setUp() public {
        launch();
        Statement memory s = endYear(5_000);
        s.tax = usd(20_000);
        settle(s, usd(500_000));
    }

    function test_aBlockedHolderIsSkippedAndNamed() public {
        calls.push(abi.encodeCall(Registry.claimAll, alice));
        calls.push(abi.encodeCall(Registry.claimAll, bob));
        _expectSkipped(address(registry), alice);
        vm.prank(agent);
        registry.tryEach(calls);
        vm.assertEq(cash.balanceOf(bob), usd(7_500));
        vm.assertEq(shares.claimable(alice), usd(15_000));
    }

    function test_aBlockedPayeeIsSkippedAndNamed() public {
        calls.push(abi.encodeCall(Payees.withdraw, operator));
        calls.push(abi.encodeCall(Payees.withdraw, taxAuthority));
        _expectSkipped(address(waterfall), operator);
        waterfall.tryEach(calls);
        vm.assertEq(cash.balanceOf(taxAuthority), usd(20_000));
        vm.assertEq(waterfall.credit(operator), usd(100_000));
    }

    function test_aBlockedRefundIsSkippedAndNamed() public {
        calls.push(abi.encodeCall(Offering.withdraw, sponsor));
        calls.push(abi.encodeCall(Offering.withdraw, lender));
        _expectSkipped(address(offering), sponsor);
        vm.prank(agent);
        offering.tryEach(calls);
        vm.assertEq(cash.balanceOf(lender), usd(60_000));
        vm.assertEq(offering.withdrawable(sponsor), usd(60_000));
    }

    function test_aBatchGivesItsSenderNoMoreRights() public {
        calls.push(abi.encodeCall(Registry.recover, (alice, stranger)));
        vm.expectEmit(address(registry));
        emit Batch.Skipped(0, abi.encodeWithSelector(Registry.NotTransferAgent.selector, stranger));
        vm.prank(stranger);
        registry.tryEach(calls);
    }

    function test_noAmountOfGasSkipsAGoodCall() public {
        calls.push(abi.encodeCall(Registry.claimAll, alice));
        bool done;
        for (uint256 allowed = 10_000; !done; allowed += 1_000) {
            bytes memory batch = abi.encodeCall(Batch.tryEach, calls);
            vm.prank(alice);
            (done,) = address(registry).call{gas: allowed}(batch);
        }
        vm.assertEq(shares.claimable(alice), 0);
    }

    function test_aCallThatUsesUpItsGasFailsTheWholeBatch() public {
        calls.push(abi.encodeCall(Payees.withdraw, operator));
        // The code of the cash is now one invalid instruction, which burns all that it is given.
        vm.etch(address(cash), hex"fe");
        vm.expectRevert(abi.encodeWithSelector(Batch.OutOfGas.selector, 0));
        waterfall.tryEach{gas: 1_000_000}(calls);
    }

    function _expectSkipped(address emitter, address blocked) private {
        cash.setBlocked(blocked, true);
        vm.expectEmit(emitter);
        emit Batch.Skipped(0, abi.encodeWithSelector(BlockingStablecoin.Blocked.selector, blocked));
    }
}
