// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20Errors} from "@openzeppelin/contracts/interfaces/draft-IERC6093.sol";
import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {Registry} from "../../src/registry/Registry.sol";
import {IERC7943} from "../../src/token/IERC7943.sol";
import {SecurityToken} from "../../src/token/SecurityToken.sol";
import {Operations} from "../support/Operations.sol";
import {vm} from "../support/Vm.sol";

/// @notice ERC-7943, the pause, the holder cap and the resale lock-up.
contract ComplianceTest is Operations {
    function test_bothPartiesMustBeAdmitted() public {
        launch();
        vm.assertTrue(shares.canSend(alice) && shares.canReceive(carol));
        vm.assertFalse(shares.canReceive(stranger));
        _forbids(alice, stranger, 1, IERC7943.ERC7943CannotReceive.selector);

        revoke(alice);
        vm.assertFalse(shares.canSend(alice));
        _forbids(alice, bob, 1, IERC7943.ERC7943CannotSend.selector);
    }

    function test_canTransferIgnoresAMereLackOfBalance() public {
        launch();
        vm.assertTrue(shares.canTransfer(carol, alice, type(uint256).max));
    }

    function testFuzz_theViewsNeverRevert(address from, address to, uint256 amount) public {
        launch();
        freeze(shares, from, amount / 2);
        bool parties = shares.canSend(from) && shares.canReceive(to);
        vm.assertTrue(!shares.canTransfer(from, to, amount) || parties);
    }

    function test_aPauseStopsTransfersUntilLifted() public {
        launch();
        _setPaused(true);
        _forbids(alice, bob, 1, SecurityToken.TokenPaused.selector);
        _setPaused(false);
        _allows(alice, bob, 1);
    }

    function test_onlyUnfrozenTokensMove() public {
        launch();
        vm.expectEmit(address(shares));
        emit IERC7943.Frozen(alice, 300 * TOKEN);
        freeze(shares, alice, 300 * TOKEN);

        _forbids(alice, bob, 100 * TOKEN + 1, IERC7943.ERC7943InsufficientUnfrozenBalance.selector);
        _allows(alice, bob, 100 * TOKEN);
    }

    function test_aPartlyFrozenHolderWhoSendsMoreThanTheyHaveGetsErc20sError() public {
        launch();
        freeze(shares, alice, 300 * TOKEN);
        _forbids(alice, bob, 400 * TOKEN, IERC7943.ERC7943InsufficientUnfrozenBalance.selector);
        _forbids(alice, bob, 400 * TOKEN + 1, IERC20Errors.ERC20InsufficientBalance.selector);
    }

    function test_aFreezeOverwritesTheLastAndMayExceedTheBalance() public {
        launch();
        freeze(shares, alice, type(uint256).max);
        _allows(bob, alice, TOKEN);
        _forbids(alice, bob, 1, IERC7943.ERC7943InsufficientUnfrozenBalance.selector);

        freeze(shares, alice, TOKEN);
        vm.assertEq(shares.getFrozenTokens(alice), TOKEN);
    }

    function test_aForcedTransferThawsWhatItNeedsFirst() public {
        launch();
        freeze(shares, alice, 300 * TOKEN);
        force(shares, alice, bob, 50 * TOKEN);
        vm.assertEq(shares.getFrozenTokens(alice), 300 * TOKEN);

        vm.expectEmit(address(shares));
        emit IERC7943.Frozen(alice, 280 * TOKEN);
        vm.expectEmit(address(shares));
        emit IERC20.Transfer(alice, bob, 70 * TOKEN);
        vm.expectEmit(address(shares));
        emit IERC7943.ForcedTransfer(alice, bob, 70 * TOKEN);
        force(shares, alice, bob, 70 * TOKEN);
    }

    function test_aForcedTransferKeepsAFreezeBeyondTheBalance() public {
        launch();
        freeze(shares, alice, 1_000 * TOKEN);
        force(shares, alice, bob, TOKEN);
        vm.assertEq(shares.getFrozenTokens(alice), 999 * TOKEN);
    }

    function test_aForcedTransferPassesAPauseALockupTheCapAndALapsedSender() public {
        (maxHolders, offer.regime.resaleLockup) = (3, 365 days);
        launch();
        _setPaused(true);
        revoke(alice);
        force(shares, alice, carol, TOKEN);
        vm.assertEq(shares.balanceOf(carol), TOKEN);
        vm.assertEq(shares.holderCount(), 4);
    }

    function test_aForcedTransferNeedsTheBalanceAndAnotherInvestor() public {
        launch();
        vm.expectPartialRevert(IERC20Errors.ERC20InsufficientBalance.selector);
        force(shares, alice, bob, 401 * TOKEN);
        vm.expectPartialRevert(IERC7943.ERC7943CannotReceive.selector);
        force(shares, alice, stranger, 1);
        vm.expectPartialRevert(IERC7943.ERC7943CannotTransfer.selector);
        force(shares, alice, alice, 1);
    }

    function test_aForcedTransferNeverFavoursARoleOrReachesTheEscrow() public {
        launch();
        admit(agent);
        admit(issuer);
        vm.expectPartialRevert(Registry.RolesNotSeparate.selector);
        force(shares, alice, agent, 1);
        vm.expectPartialRevert(Registry.RolesNotSeparate.selector);
        force(shares, alice, issuer, 1);
        vm.expectPartialRevert(IERC7943.ERC7943CannotSend.selector);
        force(shares, address(offering), bob, 1);
    }

    function test_onlyTheTransferAgentFreezesForcesAndPauses() public {
        launch();
        agent = issuer;
        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        freeze(shares, alice, 1);
        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        force(shares, alice, bob, 1);
        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        _setPaused(true);
    }

    function test_onlyTheOfferingMintsAndDelivers() public {
        launch();
        vm.expectPartialRevert(SecurityToken.NotOffering.selector);
        vm.prank(issuer);
        shares.issue(TOKEN, 0, 1, 0);
        vm.expectPartialRevert(SecurityToken.NotOffering.selector);
        vm.prank(agent);
        shares.deliver(alice, 0);
        vm.expectPartialRevert(SecurityToken.NotOffering.selector);
        vm.prank(agent);
        shares.freeSeat();
    }

    function test_atTheHolderCapANewcomerMustReplaceAHolder() public {
        maxHolders = 3;
        launch();
        _forbids(alice, carol, 1, SecurityToken.HolderCapReached.selector);
        _allows(alice, bob, TOKEN);
        _allows(alice, carol, 399 * TOKEN);
        vm.assertEq(shares.holderCount(), 3);
    }

    function test_aHolderWhoLeavesFreesAPlace() public {
        maxHolders = 3;
        launch();
        _allows(alice, bob, 400 * TOKEN);
        vm.assertEq(shares.holderCount(), 2);
        _allows(bob, carol, 1);
    }

    function test_theCapKeepsPlacesForUndeliveredSubscribers() public {
        maxHolders = 2;
        open();
        subscribe(alice, usd(1_000), 0);
        close();
        _forbids(sponsor, carol, 1, SecurityToken.HolderCapReached.selector);
        offering.deliver(only(alice));
        vm.assertEq(shares.holderCount(), 2);
    }

    function test_duringTheLockupOnlyTheAccreditedReceive() public {
        offer.regime.resaleLockup = 365 days;
        launch();
        vm.warp(clock() + 365 days - 1);
        _forbids(alice, bob, 1, SecurityToken.ResaleLockedUp.selector);
        _allows(alice, lender, 1);
        vm.warp(clock() + 1);
        _allows(alice, bob, 1);
    }

    /// @dev `canTransfer`, `transfer` and `transferFrom` must all refuse.
    function _forbids(address from, address to, uint256 amount, bytes4 reason) private {
        vm.assertFalse(shares.canTransfer(from, to, amount));
        vm.expectPartialRevert(reason);
        transfer(shares, from, to, amount);

        vm.prank(from);
        shares.approve(address(this), amount);
        vm.expectPartialRevert(reason);
        shares.transferFrom(from, to, amount);
    }

    function _allows(address from, address to, uint256 amount) private {
        vm.assertTrue(shares.canTransfer(from, to, amount));
        transfer(shares, from, to, amount);
    }

    function _setPaused(bool paused) private {
        vm.prank(agent);
        shares.setPaused(paused);
    }
}
