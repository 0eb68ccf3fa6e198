// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Registry} from "../../src/registry/Registry.sol";
import {PayoutToken} from "../../src/token/PayoutToken.sol";
import {Operations} from "../support/Operations.sol";
import {vm} from "../support/Vm.sol";

contract PayoutsTest is Operations {
    function test_holdersClaimTheirPartOnce() public {
        launch();
        settleYear(5_000);
        vm.expectEmit(address(shares));
        emit PayoutToken.Claimed(alice, usd(17_000));
        vm.prank(alice);
        vm.assertEq(shares.claim(), usd(17_000));

        vm.assertEq(claim(shares, alice), 0);
        // $230,000 over 6,000 notes does not end, and is rounded down.
        vm.assertEq(claim(notes, alice), usd(23_000) - 1);
        vm.assertEq(claim(shares, carol), 0);
    }

    function test_oneClaimCollectsManyPeriods() public {
        launch();
        settleYear(5_000);
        settleYear(5_000);
        vm.assertEq(claim(shares, alice), usd(17_000 + 18_000));
    }

    function test_earningsUpToATransferStayWithTheSeller() public {
        launch();
        settleYear(5_000);
        transfer(shares, alice, carol, 100 * TOKEN);
        force(shares, alice, carol, 100 * TOKEN);
        settleYear(5_000);

        vm.assertEq(claim(shares, alice), usd(17_000 + 9_000));
        vm.assertEq(claim(shares, carol), usd(9_000));
    }

    function test_aLateDeliveryBringsAllEarningsSinceClose() public {
        open();
        subscribe(alice, usd(40_000), 0);
        close();
        settleYear(5_000);
        vm.expectPartialRevert(Registry.InvalidWallet.selector);
        vm.prank(agent);
        shares.claimFor(address(offering));

        offering.deliver(only(alice));
        vm.assertEq(shares.claimable(alice), usd(17_000));
        vm.assertEq(shares.claimable(address(offering)), 0);
    }

    function test_noFreezePauseOrLapseStopsAClaim() public {
        launch();
        settleYear(5_000);
        freeze(shares, alice, 400 * TOKEN);
        revoke(alice);
        vm.prank(agent);
        shares.setPaused(true);
        vm.assertEq(claim(shares, alice), usd(17_000));
    }

    function test_theTransferAgentMayClaimButTheHolderIsPaid() public {
        launch();
        settleYear(5_000);
        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        shares.claimFor(alice);

        vm.prank(agent);
        shares.claimFor(alice);
        vm.assertEq(cash.balanceOf(alice), usd(17_000));
        vm.assertEq(cash.balanceOf(agent), 0);
    }

    function test_oneCallClaimsEveryToken() public {
        addJuniorNotes();
        launch();
        settleYear(5_000);
        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        registry.claimAll(bob);

        vm.prank(bob);
        vm.assertEq(registry.claimAll(bob), usd(5_500 + 30_000));
        vm.assertEq(cash.balanceOf(bob), usd(35_500));
    }

    function test_onlyTheWaterfallDistributes() public {
        launch();
        vm.expectPartialRevert(PayoutToken.NotWaterfall.selector);
        vm.prank(issuer);
        shares.distribute(1);
    }

    function test_theRemainderRollsIntoTheNextPayout() public {
        launch();
        // One unit over 6,000 notes is 166,666,666,666,666 and two thirds, at the index's scale.
        uint256[3] memory rises = [uint256(166666666666666), 166666666666667, 166666666666667];
        for (uint256 i = 0; i < rises.length; ++i) {
            vm.expectEmit(address(notes));
            emit PayoutToken.Distributed(1, rises[i]);
            vm.prank(address(waterfall));
            notes.distribute(1);
        }
    }
}
