// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Notices} from "../../src/registry/Notices.sol";
import {Registry} from "../../src/registry/Registry.sol";
import {Operations} from "../support/Operations.sol";
import {vm} from "../support/Vm.sol";

/// @notice The seven days' notice that comes before a forced transfer or a recovery.
contract NoticesTest is Operations {
    function setUp() public {
        noticePeriod = 7 days;
        launch();
    }

    function test_aFreezeIsImmediateAndAMoveWaitsForItsNotice() public {
        freeze(shares, alice, 400 * TOKEN);
        vm.assertFalse(shares.canTransfer(alice, bob, 1));
        _refusesForce(Notices.NoNotice.selector);

        _noticeOfForce();
        wait(7 days - 1);
        _refusesForce(Notices.NoticeNotOver.selector);
        wait(1);
        force(shares, alice, carol, TOKEN);
        vm.assertEq(shares.balanceOf(carol), TOKEN);
    }

    function test_payoutsDuringTheNoticeStayTheHolders() public {
        vm.warp(endOf(0));
        giveNotice(address(shares), alice, carol, 400 * TOKEN);
        settleYear(5_000);
        wait(7 days);
        force(shares, alice, carol, 400 * TOKEN);
        vm.assertEq(claim(shares, alice), usd(17_000));
        vm.assertEq(claim(shares, carol), 0);
    }

    function test_aNoticeIsForOneMoveAndServesOnce() public {
        _noticeOfForce();
        wait(7 days);
        vm.expectPartialRevert(Notices.NoNotice.selector);
        force(shares, alice, carol, TOKEN + 1);
        vm.expectPartialRevert(Notices.NoNotice.selector);
        force(shares, alice, bob, TOKEN);
        vm.expectPartialRevert(Notices.NoNotice.selector);
        force(notes, alice, carol, TOKEN);
        vm.expectPartialRevert(Notices.NoNotice.selector);
        recover(alice, carol);
        vm.expectPartialRevert(Notices.NoNotice.selector);
        notices.use(alice, carol, TOKEN);

        force(shares, alice, carol, TOKEN);
        _refusesForce(Notices.NoNotice.selector);
    }

    function test_aNoticeLapsesThirtyDaysAfterItRipens() public {
        _noticeOfForce();
        giveNotice(address(notes), alice, carol, TOKEN);
        wait(37 days - 1);
        force(notes, alice, carol, TOKEN);
        wait(1);
        _refusesForce(Notices.NoNotice.selector);
    }

    function test_onlyTheAgentGivesOrRetractsAndOnlyForTokensThatAreHeld() public {
        Notices.Move memory move = _noticeOfForce();
        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        notices.give(move);
        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        notices.retract(move);
        vm.expectPartialRevert(Notices.NotHeld.selector);
        giveNotice(address(shares), carol, alice, 1);

        vm.prank(agent);
        notices.retract(move);
        wait(7 days);
        _refusesForce(Notices.NoNotice.selector);
    }

    function test_aLostWalletIsRecoveredAfterTheNotice() public {
        giveNotice(address(registry), alice, stranger, 0);
        wait(7 days - 1);
        vm.expectPartialRevert(Notices.NoticeNotOver.selector);
        recover(alice, stranger);
        wait(1);
        recover(alice, stranger);
        vm.assertEq(shares.balanceOf(stranger), 400 * TOKEN);
    }

    function test_aWalletThatIsNotLostStopsItsRecovery() public {
        Notices.Move memory move = giveNotice(address(registry), alice, stranger, 0);
        vm.expectPartialRevert(Notices.NotHolder.selector);
        notices.object(move);
        wait(8 days);
        object(move);
        vm.expectPartialRevert(Notices.HolderObjects.selector);
        recover(alice, stranger);
    }

    function test_anObjectionCoversLaterNoticesForAYear() public {
        object(giveNotice(address(registry), alice, stranger, 0));
        wait(358 days - 1);
        _noticeOfForce();
        wait(7 days);
        _refusesForce(Notices.HolderObjects.selector);
        wait(1);
        force(shares, alice, carol, TOKEN);
    }

    function test_aQuorumUpholdsOneNoticeOverAnObjection() public {
        object(_noticeOfForce());
        wait(7 days);
        attest(notices.rulingOn(1), 1);
        _refusesForce(Notices.HolderObjects.selector);
        attest(notices.rulingOn(1), 2);
        force(shares, alice, carol, TOKEN);

        _noticeOfForce();
        wait(7 days);
        _refusesForce(Notices.HolderObjects.selector);
    }

    function test_aRulingDoesNotShortenTheNotice() public {
        _noticeOfForce();
        attest(notices.rulingOn(1), 3);
        _refusesForce(Notices.NoticeNotOver.selector);
    }

    function _noticeOfForce() private returns (Notices.Move memory) {
        return giveNotice(address(shares), alice, carol, TOKEN);
    }

    function _refusesForce(bytes4 reason) private {
        vm.expectPartialRevert(reason);
        force(shares, alice, carol, TOKEN);
    }
}
