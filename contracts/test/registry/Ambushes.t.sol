// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Market} from "../../src/market/Market.sol";
import {Notices} from "../../src/registry/Notices.sol";
import {Registry} from "../../src/registry/Registry.sol";
import {Operations} from "../support/Operations.sol";
import {vm} from "../support/Vm.sol";

/// @notice Steps that are each allowed, timed so as to catch someone out.
contract AmbushesTest is Operations {
    function test_aRecoveryCannotLieInWaitForASubscription() public {
        noticePeriod = 7 days;
        open();
        giveNotice(address(registry), alice, stranger, 0);
        wait(7 days);
        subscribe(alice, usd(40_000), 0);
        vm.expectPartialRevert(Notices.SubscribedSinceNotice.selector);
        recover(alice, stranger);

        giveNotice(address(registry), alice, stranger, 0);
        wait(7 days);
        recover(alice, stranger);
        vm.assertEq(offering.subscriptionOf(stranger)[0], usd(40_000));
    }

    function test_anObjectionOutlastsTheLongestNotice() public {
        noticePeriod = 365 days;
        launch();
        object(giveNotice(address(registry), alice, stranger, 0));
        wait(395 days - 1);
        vm.expectPartialRevert(Notices.HolderObjects.selector);
        recover(alice, stranger);
    }

    function test_retractingANoticeDoesNotDodgeAnObjection() public {
        noticePeriod = 7 days;
        launch();
        Notices.Move memory move = giveNotice(address(registry), alice, stranger, 0);
        vm.prank(agent);
        notices.retract(move);
        object(move);

        giveNotice(address(registry), alice, stranger, 0);
        wait(7 days);
        vm.expectPartialRevert(Notices.HolderObjects.selector);
        recover(alice, stranger);
    }

    function test_theAgentCannotRetireTheMarket() public {
        launch();
        admit(address(market));
        vm.expectPartialRevert(Registry.InvalidWallet.selector);
        recover(address(market), stranger);
    }

    function test_aBidDoesNotOutliveAnAbandonedBuild() public {
        addStages();
        launch();
        provide(carol, address(market), usd(40_000));
        Market.Order memory bid =
            Market.Order(carol, shares, false, 400 * TOKEN, usd(100), type(uint256).max, 0);
        vm.prank(carol);
        market.post(bid);
        drawStage();
        drawStage();
        vm.warp(construction.abandonsFrom());
        construction.abandon();

        vm.prank(alice);
        shares.approve(address(market), 400 * TOKEN);
        vm.expectPartialRevert(Market.PriceUsedUp.selector);
        vm.prank(alice);
        market.take(bid, 400 * TOKEN);
    }
}
