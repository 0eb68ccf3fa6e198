// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {NOTES, SHARES} from "../../src/common/Tranches.sol";
import {Offering} from "../../src/offering/Offering.sol";
import {Registry} from "../../src/registry/Registry.sol";
import {SecurityToken} from "../../src/token/SecurityToken.sol";
import {Operations} from "../support/Operations.sol";
import {vm} from "../support/Vm.sol";

contract RecoveryTest is Operations {
    function test_aNewWalletInheritsTheAdmission() public {
        launch();
        vm.expectEmit(address(registry));
        emit Registry.Recovered(sponsor, stranger);
        recover(sponsor, stranger);

        (, bool admitted, bool accredited) = registry.standing(sponsor, stranger);
        vm.assertTrue(admitted && accredited);
        vm.assertFalse(registry.isAdmitted(sponsor));
    }

    function test_aKnownWalletKeepsItsOwnAdmission() public {
        launch();
        revoke(carol);
        recover(sponsor, carol);
        vm.assertFalse(registry.isAdmitted(carol));
    }

    function test_mergesWithWhatTheReplacementHas() public {
        launch();
        settleYear(5_000);
        freeze(shares, alice, 30 * TOKEN);
        freeze(shares, bob, 5 * TOKEN);
        recover(alice, bob);

        vm.assertEq(shares.balanceOf(bob), 600 * TOKEN);
        vm.assertEq(shares.claimable(bob), usd(25_500));
        vm.assertEq(shares.getFrozenTokens(bob), 35 * TOKEN);
        vm.assertEq(shares.getFrozenTokens(alice), 0);
        vm.assertEq(shares.holderCount(), 2);
    }

    function test_movesJuniorNotesToo() public {
        addJuniorNotes();
        launch();
        settleYear(5_000);
        recover(bob, stranger);
        vm.assertEq(junior.balanceOf(stranger), 500 * TOKEN);
        vm.assertEq(claim(junior, stranger), usd(30_000));
    }

    function test_movesTheEarningsOfTokensAlreadySold() public {
        launch();
        settleYear(5_000);
        transfer(shares, bob, carol, 200 * TOKEN);
        recover(bob, stranger);
        vm.assertEq(claim(shares, stranger), usd(8_500));
    }

    function test_aRetiredWalletNeverReturns() public {
        launch();
        recover(alice, stranger);
        vm.expectPartialRevert(Registry.WalletRetired.selector);
        admit(alice);
        vm.expectPartialRevert(Registry.WalletRetired.selector);
        recover(bob, alice);
        vm.expectPartialRevert(Registry.WalletRetired.selector);
        recover(alice, bob);
    }

    function test_aRetiredWalletCannotSpendAnAllowance() public {
        launch();
        vm.prank(bob);
        shares.approve(alice, TOKEN);
        recover(alice, stranger);

        vm.expectPartialRevert(Registry.WalletRetired.selector);
        vm.prank(alice);
        shares.transferFrom(bob, carol, TOKEN);
    }

    function test_needsAKnownWalletAndAnotherOne() public {
        launch();
        vm.expectPartialRevert(Registry.NeverAdmitted.selector);
        recover(stranger, alice);
        vm.expectPartialRevert(Registry.InvalidWallet.selector);
        recover(alice, alice);
        vm.expectPartialRevert(Registry.WalletRetired.selector);
        recover(alice, address(offering));
    }

    function test_noRoleGainsOrLosesByIt() public {
        launch();
        vm.expectPartialRevert(Registry.RolesNotSeparate.selector);
        recover(alice, agent);
        vm.expectPartialRevert(Registry.RolesNotSeparate.selector);
        recover(alice, issuer);

        admit(issuer);
        vm.expectPartialRevert(Registry.RolesNotSeparate.selector);
        recover(issuer, stranger);
    }

    function test_goesOnlyThroughTheTransferAgentAndTheRegistry() public {
        launch();
        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        vm.prank(issuer);
        registry.recover(alice, stranger);

        vm.expectPartialRevert(SecurityToken.NotRegistry.selector);
        vm.prank(agent);
        shares.recover(alice, stranger);

        vm.expectPartialRevert(Offering.NotRegistry.selector);
        vm.prank(agent);
        offering.recover(alice, stranger);
    }

    function test_movesASubscriptionAndItsRightToWithdraw() public {
        offer.regime.withdrawalWindow = 4 days;
        open();
        vm.warp(offering.deadline() - 1);
        subscribe(alice, usd(1_000), usd(2_000));
        recover(alice, stranger);

        vm.warp(clock() + 3 days);
        vm.prank(stranger);
        offering.cancel();
        vm.assertEq(cash.balanceOf(stranger), usd(3_000));
        vm.assertEq(offering.subscriptionOf(alice)[SHARES], 0);
    }

    function test_movesAnAnchorsCommitmentAndRefund() public {
        offer.minimumRaise = 1;
        open();
        commit(NOTES, usd(600_000));
        recover(lender, stranger);
        vm.warp(offering.deadline());

        vm.assertEq(withdraw(lender), 0);
        vm.assertEq(withdraw(stranger), usd(600_000));
    }

    function test_movesExcessCashInEscrow() public {
        launch();
        recover(sponsor, stranger);
        vm.assertEq(withdraw(sponsor), 0);
        vm.assertEq(withdraw(stranger), usd(60_000));
    }

    function test_mergedSubscriptionsFreeAPlaceInTheRaise() public {
        maxHolders = 3;
        open();
        subscribe(alice, usd(1_000), 0);
        subscribe(bob, usd(2_000), 0);
        recover(alice, bob);
        subscribe(carol, usd(1_000), 0);
        close();
        vm.assertEq(shares.holderCount(), 3);
    }

    function test_mergedSubscriptionsAwaitingDeliveryTakeOnePlace() public {
        open();
        subscribe(alice, usd(1_000), 0);
        subscribe(bob, usd(2_000), 0);
        close();
        recover(alice, bob);
        offering.deliver(ascending(alice, bob));

        vm.assertEq(shares.balanceOf(bob), 30 * TOKEN);
        vm.assertEq(shares.holderCount(), 2);
    }
}
