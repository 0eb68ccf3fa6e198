// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20Errors} from "@openzeppelin/contracts/interfaces/draft-IERC6093.sol";
import {Signatures} from "../../src/common/Signatures.sol";
import {Market} from "../../src/market/Market.sol";
import {IERC7943} from "../../src/token/IERC7943.sol";
import {ContractWallet} from "../support/ContractWallet.sol";
import {Signing} from "../support/Signing.sol";
import {vm} from "../support/Vm.sol";

contract MarketTest is Signing {
    /// @dev Alice sells ten shares at $110.
    Market.Order private order;

    function setUp() public {
        launch();
        order = Market.Order(alice, shares, true, 10 * TOKEN, usd(110), clock() + 1 days, 0);
        vm.prank(alice);
        shares.approve(address(market), type(uint256).max);
        provide(carol, address(market), usd(2_000));
    }

    function test_aFillSwapsTokensForCash() public {
        bytes32 orderHash = market.hashOf(order);
        vm.expectEmit(address(market));
        emit Market.Traded(orderHash, alice, carol, shares, 4 * TOKEN, usd(440));
        _fill(carol, 4 * TOKEN);

        vm.assertEq(shares.balanceOf(carol), 4 * TOKEN);
        vm.assertEq(cash.balanceOf(alice), usd(440));
        vm.assertEq(cash.balanceOf(carol), usd(1_560));
    }

    function test_aBidForNotesIsFilledByASeller() public {
        (order.maker, order.token, order.selling) = (carol, notes, false);
        vm.prank(alice);
        notes.approve(address(market), TOKEN);
        _fill(alice, TOKEN);
        vm.assertEq(notes.balanceOf(carol), TOKEN);
        vm.assertEq(cash.balanceOf(alice), usd(110));
    }

    function test_partFillsStopAtTheOrdersAmount() public {
        _refuses(carol, 0, Market.InvalidFill.selector);
        _fill(carol, 3 * TOKEN);
        _fill(carol, 3 * TOKEN);
        _refuses(carol, 4 * TOKEN + 1, Market.InvalidFill.selector);
        _fill(carol, 4 * TOKEN);
        _refuses(carol, 1, Market.InvalidFill.selector);
    }

    function test_theCostIsRoundedInTheMakersFavour() public {
        _fill(carol, 1);
        vm.assertEq(cash.balanceOf(alice), 1);

        (order.maker, order.selling) = (carol, false);
        _fill(alice, 1);
        vm.assertEq(cash.balanceOf(alice), 1);
    }

    function test_onlyTheMakerCancels() public {
        vm.expectPartialRevert(Market.NotMaker.selector);
        market.cancel(order);
        _fill(carol, TOKEN);

        vm.prank(alice);
        market.cancel(order);
        _refuses(carol, 1, Market.InvalidFill.selector);
        order.salt = 1;
        _fill(carol, TOKEN);
    }

    function test_anOrderExpires() public {
        vm.warp(order.expiry);
        _fill(carol, TOKEN);
        vm.warp(order.expiry + 1);
        _refuses(carol, TOKEN, Market.OrderExpired.selector);
    }

    function test_aSignatureIsForOneMakerOneOrderAndOneChain() public {
        _refusesSignature(signOrder(carol, order));

        bytes memory signature = signOrder(alice, order);
        order.price -= 1;
        _refusesSignature(signature);

        order.price += 1;
        vm.chainId(1);
        _refusesSignature(signature);
    }

    function test_aMakerWhoseKeyHasDelegatedToCodeStillSigns() public {
        // As under EIP-7702, the wallet has code, and this code knows nothing of ERC-1271.
        vm.etch(alice, address(notices).code);
        _fill(carol, TOKEN);
        vm.assertEq(shares.balanceOf(carol), TOKEN);
    }

    function test_aContractWalletSignsByErc1271() public {
        order.maker = address(new ContractWallet(bob));
        admit(order.maker);
        transfer(shares, alice, order.maker, TOKEN);
        vm.prank(order.maker);
        shares.approve(address(market), TOKEN);

        _refusesSignature(signOrder(alice, order));
        bytes memory signature = signOrder(bob, order);
        vm.prank(carol);
        market.fill(order, signature, TOKEN);
        vm.assertEq(cash.balanceOf(order.maker), usd(110));
    }

    function test_tradesOnlyTheProjectsTokensBetweenTwoParties() public {
        _refuses(alice, TOKEN, Market.OwnOrder.selector);
        order.token = cash;
        _refuses(carol, 1, Market.NotListed.selector);
    }

    function test_theTokensRulesApply() public {
        provide(stranger, address(market), usd(110));
        _refuses(stranger, TOKEN, IERC7943.ERC7943CannotReceive.selector);
        freeze(shares, alice, 400 * TOKEN);
        _refuses(carol, TOKEN, IERC7943.ERC7943InsufficientUnfrozenBalance.selector);
    }

    function test_noTokensMoveWithoutTheCash() public {
        provide(bob, address(market), usd(110) - 1);
        _refuses(bob, TOKEN, IERC20Errors.ERC20InsufficientBalance.selector);
    }

    function _fill(address taker, uint256 amount) private {
        bytes memory signature = signOrder(order.maker, order);
        vm.prank(taker);
        market.fill(order, signature, amount);
    }

    function _refuses(address taker, uint256 amount, bytes4 reason) private {
        vm.expectPartialRevert(reason);
        _fill(taker, amount);
    }

    function _refusesSignature(bytes memory signature) private {
        vm.expectPartialRevert(Signatures.InvalidSignature.selector);
        vm.prank(carol);
        market.fill(order, signature, TOKEN);
    }
}
