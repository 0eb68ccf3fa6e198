// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {TRANCHES} from "../../src/common/Tranches.sol";
import {Market} from "../../src/market/Market.sol";
import {IERC7943} from "../../src/token/IERC7943.sol";
import {Operations} from "../support/Operations.sol";
import {Signing} from "../support/Signing.sol";
import {vm} from "../support/Vm.sol";

/// @notice Orders that stand on the chain, and what a payout does to their price.
contract BoardTest is Operations, Signing {
    /// @dev Alice sells ten shares at $110. The first dividend is $42.50.
    Market.Order private order;

    function setUp() public {
        launch();
        order = Market.Order(alice, shares, true, 10 * TOKEN, usd(110), type(uint256).max, 0);
        for (uint256 i = 0; i < TRANCHES; ++i) {
            vm.prank(alice);
            tranches[i].token.approve(address(market), type(uint256).max);
        }
        provide(carol, address(market), usd(2_000));
    }

    function test_aPostedOrderIsTakenWithNoSignature() public {
        _refuses(Market.NotPosted.selector);
        bytes32 orderHash = market.hashOf(order);
        vm.expectEmit(address(market));
        emit Market.OrderPosted(orderHash, alice, order);
        _post();
        _take(4 * TOKEN);
        vm.assertEq(shares.balanceOf(carol), 4 * TOKEN);
        vm.assertEq(cash.balanceOf(alice), usd(440));

        order.price -= 1;
        _refuses(Market.NotPosted.selector);
    }

    function test_onlyAnAdmittedMakerPostsAndOnlyTheProjectsTokens() public {
        vm.expectPartialRevert(Market.NotMaker.selector);
        vm.prank(carol);
        market.post(order);
        vm.expectPartialRevert(Market.NotMaker.selector);
        vm.prank(carol);
        market.stamp(order);

        revoke(alice);
        vm.expectPartialRevert(IERC7943.ERC7943CannotSend.selector);
        _post();
        order.token = cash;
        vm.expectPartialRevert(Market.NotListed.selector);
        _post();
    }

    function test_aStampDoesNotPostAnOrder() public {
        vm.prank(alice);
        market.stamp(order);
        _refuses(Market.NotPosted.selector);
    }

    function test_anOrderIsFilledOnceWhetherTakenOrSigned() public {
        _post();
        _take(6 * TOKEN);
        bytes memory signature = signOrder(alice, order);
        vm.expectPartialRevert(Market.InvalidFill.selector);
        vm.prank(carol);
        market.fill(order, signature, 4 * TOKEN + 1);
    }

    function test_aCancelledOrderCannotBePostedBackToLife() public {
        _post();
        vm.prank(alice);
        market.cancel(order);
        _post();
        _refuses(Market.InvalidFill.selector);
    }

    function test_thePriceFallsByWhatTheTokenHasPaidSince() public {
        settleYear(5_000);
        _post();
        vm.assertEq(market.priceOf(order), usd(110));
        settleYear(5_000);
        _post();
        _take(TOKEN);
        vm.assertEq(cash.balanceOf(alice), usd(110 - 45));
    }

    function test_aSellerCannotKeepAPayoutAndFillAStandingBidAtItsOldPrice() public {
        (order.maker, order.selling) = (carol, false);
        vm.prank(carol);
        market.stamp(order);
        settleYear(5_000);
        _sellInto(2 * TOKEN);
        vm.assertEq(cash.balanceOf(alice), usd(220 - 85));
    }

    function test_anOrderThatIsNeverStampedKeepsItsPrice() public {
        (order.maker, order.selling) = (carol, false);
        settleYear(5_000);
        _sellInto(TOKEN);
        vm.assertEq(cash.balanceOf(alice), usd(110));
    }

    function test_anOrderEndsWhenPayoutsHaveUsedUpItsPrice() public {
        order.price = usd(40);
        _post();
        settleYear(5_000);
        _refuses(Market.PriceUsedUp.selector);
    }

    function test_aRepaidNoteCannotBeSold() public {
        (order.maker, order.token, order.selling) = (carol, notes, false);
        settleYear(5_000);
        settleYear(5_000);
        _sellInto(TOKEN);
        settleYear(5_000);
        vm.expectPartialRevert(Market.Repaid.selector);
        _sellInto(TOKEN);
        vm.expectPartialRevert(Market.Repaid.selector);
        _post();
    }

    function _post() private {
        vm.prank(order.maker);
        market.post(order);
    }

    function _take(uint256 amount) private {
        vm.prank(carol);
        market.take(order, amount);
    }

    function _sellInto(uint256 amount) private {
        bytes memory signature = signOrder(carol, order);
        vm.prank(alice);
        market.fill(order, signature, amount);
    }

    function _refuses(bytes4 reason) private {
        vm.expectPartialRevert(reason);
        _take(TOKEN);
    }
}
