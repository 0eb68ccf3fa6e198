// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {JUNIOR, NOTES, SHARES, TRANCHES} from "../../src/common/Tranches.sol";
import {Market} from "../../src/market/Market.sol";
import {Offering} from "../../src/offering/Offering.sol";
import {Notices} from "../../src/registry/Notices.sol";
import {SecurityToken} from "../../src/token/SecurityToken.sol";
import {vm} from "../support/Vm.sol";
import {Books} from "./Books.sol";

/// @notice Random things that investors and the transfer agent do. Each action draws its own
/// arguments within the rules, or says beforehand that it will be refused, so any other revert
/// fails the test.
abstract contract HolderActions is Books {
    function subscribes(uint256 seed) public seeded(seed) {
        if (offering.phase() != Offering.Phase.Open) return;
        uint256 who = draw(holders.length);
        uint104[TRANCHES] memory amounts = [
            uint104(1 + draw(usd(50_000))),
            uint104(draw(2) * draw(usd(60_000))),
            uint104(draw(2) * draw(usd(60_000)))
        ];
        uint256 total = amounts[SHARES] + amounts[NOTES] + amounts[JUNIOR];
        accounts[who].paidIn += total;
        if (draw(2) == 0) return subscribeAll(holders[who], amounts);

        cash.mint(holders[who], total);
        bytes32 salt = bytes32(draw(type(uint256).max));
        offering.subscribeSigned(holders[who], amounts, signPayment(holders[who], amounts, salt));
        ++reached["signed subscription"];
    }

    function cancels(uint256 seed) public seeded(seed) {
        uint256 who = draw(holders.length);
        if (offering.phase() != Offering.Phase.Open || subscribed(who) == 0) return;
        (address investor, uint256 way) = (holders[who], draw(3));
        uint256 before = cash.balanceOf(investor);
        bytes memory signature = signCancellation(investor, subscribed(who), clock());
        vm.prank([investor, address(this), agent][way]);
        if (way == 0) offering.cancel();
        else if (way == 1) offering.cancelSigned(investor, clock(), signature);
        else offering.reject(investor);
        accounts[who].paidBack += cash.balanceOf(investor) - before;
        ++reached[["cancellation", "signed cancellation", "rejection"][way]];
    }

    function daysPass(uint256 seed) public seeded(seed) {
        wait(draw(6 days));
        if (offering.phase() == Offering.Phase.Closing) closeRaise();
    }

    function delivers(uint256 seed) public seeded(seed) {
        if (offering.phase() == Offering.Phase.Closed) deliverTo(draw(holders.length));
    }

    function withdraws(uint256 seed) public seeded(seed) {
        uint256 who = draw(holders.length);
        uint256 paid = withdraw(holders[who]);
        accounts[who].paidBack += paid;
        if (paid != 0 && offering.phase() == Offering.Phase.Failed) ++reached["refund"];
        if (draw(2) == 0) withdrawnByIssuer += withdraw(issuer);
    }

    function recovers(uint256 seed) public seeded(seed) {
        (uint256 who, address replacement) = (draw(holders.length), newWallet());
        address lost = holders[who];
        if (!_servesNotice(who, giveNotice(address(registry), lost, replacement, 0))) {
            return recover(lost, replacement);
        }
        if (claimable(lost) != 0) ++reached["recovery of earnings"];
        if (subscribed(who) != 0) ++reached["recovery of a subscription"];
        recover(lost, replacement);
        retired.push(lost);
        (holders[who], accounts[who].objectsUntil) = (replacement, 0);
    }

    function forces(uint256 seed) public seeded(seed) {
        (SecurityToken token, uint256 who, address to, uint256 amount) = _drawMove();
        address from = holders[who];
        if (from == to) return;
        uint256 frozen = token.getFrozenTokens(from);
        _servesNotice(who, giveNotice(address(token), from, to, amount));
        force(token, from, to, amount);
        if (token.getFrozenTokens(from) < frozen) ++reached["forced thaw"];
    }

    function freezes(uint256 seed) public seeded(seed) {
        (SecurityToken token, uint256 who,, uint256 amount) = _drawMove();
        freeze(token, holders[who], amount * draw(3));
    }

    function transfers(uint256 seed) public seeded(seed) {
        (SecurityToken token, uint256 who, address to, uint256 amount) = _drawMove();
        if (!token.canTransfer(holders[who], to, amount)) return;
        transfer(token, holders[who], to, amount);
        if (amount != 0) ++reached["transfer"];
    }

    function trades(uint256 seed) public seeded(seed) {
        (SecurityToken token, uint256 who, address buyer, uint256 amount) = _drawMove();
        address seller = holders[who];
        if (amount == 0 || seller == buyer || !token.canTransfer(seller, buyer, amount)) return;
        for (uint256 i = NOTES; i < TRANCHES; ++i) {
            if (address(token) == address(tranches[i].token) && !waterfall.isOutstanding(i)) {
                return;
            }
        }
        provide(buyer, address(market), usd(1_000_000));
        vm.prank(seller);
        token.approve(address(market), amount);

        Market.Order memory order =
            Market.Order(seller, token, true, 2 * amount, draw(usd(150)), clock(), draw(1e30));
        if (draw(2) == 0) {
            vm.prank(seller);
            market.post(order);
            vm.prank(buyer);
            market.take(order, amount);
        } else {
            (order.maker, order.selling) = (buyer, false);
            vm.prank(seller);
            market.fill(order, signOrder(buyer, order), amount);
        }
        ++reached["trade"];
    }

    function claims(uint256 seed) public seeded(seed) {
        uint256 who = draw(holders.length);
        uint256 paid = claim(tranches[draw(TRANCHES)].token, holders[who]);
        accounts[who].claimed += paid;
        if (paid != 0) ++reached["claim"];
    }

    /// @dev Lets the holder object, the reporters rule and time pass. If the move is then not
    /// allowed, the next call must be refused.
    function _servesNotice(uint256 who, Notices.Move memory move) private returns (bool allowed) {
        if (draw(4) == 0) {
            object(move);
            accounts[who].objectsUntil = clock() + 365 days;
        }
        uint256 upholding = draw(3);
        attest(notices.rulingOn(notices.count()), upholding);
        uint256 waited = draw(20) == 0 ? 31 days : draw(3 days);
        wait(waited);

        bool objects = clock() < accounts[who].objectsUntil;
        if (waited == 31 days) return _refused("lapsed notice", Notices.NoNotice.selector);
        if (waited < 1 days) return _refused("unripe notice", Notices.NoticeNotOver.selector);
        if (objects && upholding < 2) return _refused("objection", Notices.HolderObjects.selector);
        if (objects) ++reached["upheld notice"];
        return true;
    }

    function _refused(string memory outcome, bytes4 reason) private returns (bool allowed) {
        ++reached[outcome];
        vm.expectPartialRevert(reason);
        return false;
    }

    /// @dev Part of a holder's balance, or one time in four all of it, and someone to give it to.
    function _drawMove()
        private
        returns (SecurityToken token, uint256 who, address to, uint256 amount)
    {
        token = tranches[draw(TRANCHES)].token;
        (who, to) = (draw(holders.length), holders[draw(holders.length)]);
        uint256 balance = token.balanceOf(holders[who]);
        amount = draw(4) == 0 ? balance : draw(balance + 1);
    }
}
