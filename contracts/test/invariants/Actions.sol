// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {Market} from "../../src/market/Market.sol";
import {Offering} from "../../src/offering/Offering.sol";
import {SecurityToken} from "../../src/token/SecurityToken.sol";
import {PeriodTerms, Statement} from "../../src/waterfall/Statement.sol";
import {Operations} from "../support/Operations.sol";
import {vm} from "../support/Vm.sol";

/// @notice Random things that investors, the transfer agent and the reporters do, and a second set
/// of books, kept holder by holder, to compare the contracts with. Each action draws its own
/// arguments within the rules, so any revert fails the test.
abstract contract Actions is Operations {
    /// @dev `earned` is cash times this, so that the books' own rounding stays far under a unit.
    uint256 internal constant FINE = 1e18;

    struct Account {
        uint256 paidIn;
        uint256 paidBack;
        uint256 allotted;
        uint256 earned;
        uint256 claimed;
    }

    /// @dev The two anchors, then the crowd. A recovery replaces a wallet and keeps its account.
    address[] internal holders;
    address[] internal retired;
    Account[6] internal accounts;
    uint256[2] internal distributed;
    uint256 internal scheduledService;
    bool internal dividendPaidInArrears;
    mapping(string outcome => uint256 times) internal reached;

    uint256 private _entropy;

    /// @dev Spreads the fuzzer's seed, which favours round numbers, evenly over the choices.
    modifier seeded(uint256 seed) {
        _entropy = uint256(keccak256(abi.encode(_entropy, seed)));
        _;
    }

    function openRaise() internal {
        // A price that divides nothing evenly, so that every rounding is in play.
        (offer.tokenPrice, offer.minimumRaise) = (usd(97), usd(120_000));
        loan.periodsPerYear = 2;
        delete schedule;
        for (uint256 year = 0; year < 8; ++year) {
            addYear(30_000 - 3_750 * year, 75_000, year < 7 ? 100_000 : 0);
            schedule[year].decommissioning = usd(5_000);
        }
        open();
        holders = [sponsor, lender, alice, bob, carol, stranger];
        admit(stranger);
        for (uint256 i = 0; i < 2; ++i) {
            commit(i, tranches[i].size);
            accounts[i].paidIn = tranches[i].size;
        }
    }

    function subscribes(uint256 seed) public seeded(seed) {
        if (offering.phase() != Offering.Phase.Open) return;
        uint104 forShares = uint104(1 + _draw(usd(40_000)));
        uint104 forNotes = uint104(_draw(2) * _draw(usd(60_000)));
        _subscribe(_draw(holders.length), forShares, forNotes);
    }

    function cancels(uint256 seed) public seeded(seed) {
        uint256 who = _draw(holders.length);
        if (offering.phase() != Offering.Phase.Open || subscribed(who) == 0) return;
        uint256 before = cash.balanceOf(holders[who]);
        vm.prank(holders[who]);
        offering.cancel();
        accounts[who].paidBack += cash.balanceOf(holders[who]) - before;
        ++reached["cancellation"];
    }

    function timePasses(uint256 seed) public seeded(seed) {
        vm.warp(clock() + _draw(6 days));
        if (offering.phase() == Offering.Phase.Closing) _close();
    }

    function delivers(uint256 seed) public seeded(seed) {
        if (offering.phase() == Offering.Phase.Closed) deliverTo(_draw(holders.length));
    }

    function withdraws(uint256 seed) public seeded(seed) {
        uint256 who = _draw(holders.length);
        uint256 paid = withdraw(holders[who]);
        accounts[who].paidBack += paid;
        if (paid != 0 && offering.phase() == Offering.Phase.Failed) ++reached["refund"];
    }

    function recovers(uint256 seed) public seeded(seed) {
        uint256 who = _draw(holders.length);
        address replacement = wallet(string(abi.encode(_entropy)));
        if (claimable(holders[who]) != 0) ++reached["recovery of earnings"];
        if (subscribed(who) != 0) ++reached["recovery of a subscription"];
        recover(holders[who], replacement);
        retired.push(holders[who]);
        holders[who] = replacement;
    }

    function transfers(uint256 seed) public seeded(seed) {
        (SecurityToken token, address from, address to, uint256 amount) = _drawMove();
        if (!token.canTransfer(from, to, amount)) return;
        transfer(token, from, to, amount);
        if (amount != 0) ++reached["transfer"];
    }

    function trades(uint256 seed) public seeded(seed) {
        (SecurityToken token, address seller, address buyer, uint256 amount) = _drawMove();
        if (amount == 0 || seller == buyer || !token.canTransfer(seller, buyer, amount)) return;
        bool selling = _draw(2) == 0;
        (address maker, address taker) = selling ? (seller, buyer) : (buyer, seller);
        Market.Order memory order =
            Market.Order(maker, token, selling, 2 * amount, _draw(usd(150)), clock(), _entropy);

        provide(buyer, address(market), usd(1_000_000));
        vm.prank(seller);
        token.approve(address(market), amount);
        vm.prank(taker);
        market.fill(order, signOrder(maker, order), amount);
        ++reached["trade"];
    }

    function freezes(uint256 seed) public seeded(seed) {
        (SecurityToken token, address holder,, uint256 amount) = _drawMove();
        freeze(token, holder, amount * _draw(3));
    }

    function forces(uint256 seed) public seeded(seed) {
        (SecurityToken token, address from, address to, uint256 amount) = _drawMove();
        if (from == to) return;
        uint256 frozen = token.getFrozenTokens(from);
        force(token, from, to, amount);
        if (token.getFrozenTokens(from) < frozen) ++reached["forced thaw"];
    }

    function settles(uint256 seed) public seeded(seed) {
        uint256[2] memory before = [cash.balanceOf(address(shares)), cash.balanceOf(address(notes))];
        if (waterfall.settled() < schedule.length) _settlePeriod();
        else _releaseLateCash();

        uint256 dividend = cash.balanceOf(address(shares)) - before[SHARES];
        _book(SHARES, dividend);
        _book(NOTES, cash.balanceOf(address(notes)) - before[NOTES]);
        bool inArrears = distributed[NOTES] < scheduledService;
        if (dividend != 0 && inArrears) dividendPaidInArrears = true;
        if (dividend != 0 && distributed[NOTES] > scheduledService) ++reached["cured arrears"];
        if (inArrears) ++reached["arrears"];
        if (waterfall.balances().retained != 0) ++reached["retained dividend"];
    }

    function claims(uint256 seed) public seeded(seed) {
        uint256 who = _draw(holders.length);
        uint256 paid = claim(tokenOf(_draw(2)), holders[who]);
        accounts[who].claimed += paid;
        if (paid != 0) ++reached["claim"];
        waterfall.withdraw([state, operator, taxAuthority, fund][_draw(4)]);
    }

    /// @dev Closes a raise in which the shares are oversubscribed and the notes are not.
    function closeRaise() internal {
        for (uint104 who = 2; who < holders.length; ++who) {
            _subscribe(who, usd(9_001) * who + who, usd(3_001) * who);
        }
        vm.warp(offering.deadline());
        _close();
    }

    function deliverTo(uint256 who) internal {
        address holder = holders[who];
        uint256[2] memory before = [shares.balanceOf(holder), notes.balanceOf(holder)];
        offering.deliver(only(holder));
        for (uint256 i = 0; i < 2; ++i) {
            uint256 tokens = tokenOf(i).balanceOf(holder) - before[i];
            accounts[who].allotted += tokens;
            accounts[who].earned += _partOf(distributed[i], i, tokens);
            if (tokens != 0 && distributed[i] != 0) ++reached["late delivery"];
        }
    }

    function subscribed(uint256 who) internal view returns (uint256) {
        uint104[2] memory amounts = offering.subscriptionOf(holders[who]);
        return amounts[SHARES] + amounts[NOTES];
    }

    function claimable(address holder) internal view returns (uint256) {
        return shares.claimable(holder) + notes.claimable(holder);
    }

    function tokenOf(uint256 tranche) internal view returns (SecurityToken) {
        return tranche == SHARES ? shares : notes;
    }

    function _subscribe(uint256 who, uint104 forShares, uint104 forNotes) private {
        subscribe(holders[who], forShares, forNotes);
        accounts[who].paidIn += forShares + forNotes;
    }

    function _close() private {
        offering.close();
        for (uint256 i = 0; i < 2; ++i) {
            accounts[i].allotted = tokenOf(i).balanceOf(holders[i]);
            (,,, uint256 excess,) = offering.books(i);
            ++reached[excess == 0 ? "undersubscription" : "oversubscription"];
        }
    }

    function _settlePeriod() private {
        // Calm years come often enough to exhaust the reserve.
        Statement memory s = endYear(_draw(_draw(3) == 0 ? 7_000 : 3_000));
        uint256 wholesale = _draw(usd(50_000));
        (s.wholesaleRevenue, s.tax) = (int256(wholesale), _draw(usd(20_000)));
        s.opex = usd(90_000) + _draw(usd(20_000));
        s.otherIncome = _draw(waterfall.unassigned() + 1);
        settle(s, s.orecRevenue + wholesale + _draw(usd(1_000)));

        PeriodTerms storage period = schedule[s.period];
        scheduledService += period.interest + period.principal;
    }

    function _releaseLateCash() private {
        cash.mint(address(waterfall), 1 + _draw(usd(200_000)));
        waterfall.release();
        ++reached["release"];
    }

    function _book(uint256 tranche, uint256 payout) private {
        distributed[tranche] += payout;
        for (uint256 who = 0; who < holders.length; ++who) {
            uint256 tokens = tokenOf(tranche).balanceOf(holders[who]);
            accounts[who].earned += _partOf(payout, tranche, tokens);
        }
    }

    function _partOf(uint256 payout, uint256 tranche, uint256 tokens)
        private
        view
        returns (uint256)
    {
        return Math.mulDiv(payout * FINE, tokens, tokenOf(tranche).totalSupply());
    }

    /// @dev Part of a holder's balance, or one time in four all of it, and someone to give it to.
    function _drawMove()
        private
        returns (SecurityToken token, address from, address to, uint256 amount)
    {
        token = tokenOf(_draw(2));
        (from, to) = (holders[_draw(holders.length)], holders[_draw(holders.length)]);
        uint256 balance = token.balanceOf(from);
        amount = _draw(4) == 0 ? balance : _draw(balance + 1);
    }

    function _draw(uint256 choices) private returns (uint256) {
        _entropy = uint256(keccak256(abi.encode(_entropy)));
        return _entropy % choices;
    }
}
