// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {JUNIOR, NOTES, SHARES, TRANCHES} from "../../src/common/Tranches.sol";
import {Elections} from "../support/Elections.sol";
import {Signing} from "../support/Signing.sol";
import {vm} from "../support/Vm.sol";

/// @notice A farm with three tokens, and a second set of books for it, kept holder by holder, to
/// compare the contracts with.
abstract contract Books is Elections, Signing {
    /// @dev `earned` is cash times this, so that the books' own rounding stays far under a unit.
    uint256 internal constant FINE = 1e18;

    struct Account {
        uint256 paidIn;
        uint256 paidBack;
        uint256 allotted;
        uint256 earned;
        uint256 claimed;
        uint256 objectsUntil;
    }

    /// @dev The two anchors, then the crowd. A recovery replaces a wallet and keeps its account.
    address[] internal holders;
    address[] internal retired;
    address[] internal payees;
    Account[6] internal accounts;
    uint256[TRANCHES] internal distributed;
    /// @dev The cash that was sent to the waterfall, and that payees have taken from it.
    uint256 internal received;
    uint256 internal withdrawnByPayees;
    /// @dev What the issuer may have: all the proceeds, or the stages that a quorum has certified.
    uint256 internal certified;
    uint256 internal withdrawnByIssuer;
    uint256 internal returned;
    mapping(string outcome => uint256 times) internal reached;

    uint256 private _entropy;

    /// @dev Spreads the fuzzer's seed, which favours round numbers, evenly over the choices.
    modifier seeded(uint256 seed) {
        _entropy = uint256(keccak256(abi.encode(_entropy, seed)));
        _;
    }

    /// @dev Books what an action pays to the tokens.
    modifier booksPayouts() {
        uint256[TRANCHES] memory before = _tokensCash();
        _;
        uint256[TRANCHES] memory held = _tokensCash();
        for (uint256 i = 0; i < TRANCHES; ++i) {
            _book(i, held[i] - before[i]);
        }
    }

    function openRaise() internal {
        // A price that divides nothing evenly, so that every rounding is in play.
        (offer.tokenPrice, offer.minimumRaise) = (usd(97), usd(210_000));
        (terms.periodsPerYear, noticePeriod) = (2, 1 days);
        delete schedule;
        for (uint256 half = 0; half < 8; ++half) {
            addYear(30_000 - 3_750 * half, 75_000, half < 7 ? 100_000 : 0);
            schedule[half].decommissioning = usd(5_000);
        }
        addJuniorNotes();
        open();
        holders = [sponsor, lender, alice, bob, carol, stranger];
        payees = [state, operator, taxAuthority, fund];
        admit(stranger);
        for (uint256 i = 0; i < TRANCHES; ++i) {
            commit(i, tranches[i].size);
            accounts[i % 2].paidIn += tranches[i].size;
        }
    }

    /// @dev Closes a raise in which the shares are oversubscribed and the notes are not.
    function fillRaise() internal {
        for (uint104 who = 2; who < holders.length; ++who) {
            subscribeAll(holders[who], [usd(9_001) * who + who, usd(3_001) * who, usd(5_003) * who]);
            accounts[who].paidIn += subscribed(who);
        }
        vm.warp(offering.deadline());
        closeRaise();
    }

    function closeRaise() internal {
        offering.close();
        received += terms.openingReserve;
        if (stages.length == 0) certified = proceeds();
        for (uint256 i = 0; i < TRANCHES; ++i) {
            accounts[i % 2].allotted += tranches[i].token.balanceOf(holders[i % 2]);
            (,,, uint256 excess,) = offering.books(i);
            ++reached[excess == 0 ? "undersubscription" : "oversubscription"];
        }
    }

    function deliverTo(uint256 who) internal {
        address holder = holders[who];
        uint256[TRANCHES] memory before =
            [shares.balanceOf(holder), notes.balanceOf(holder), junior.balanceOf(holder)];
        offering.deliver(only(holder));
        for (uint256 i = 0; i < TRANCHES; ++i) {
            uint256 tokens = tranches[i].token.balanceOf(holder) - before[i];
            accounts[who].allotted += tokens;
            accounts[who].earned += _partOf(distributed[i], i, tokens);
            if (tokens != 0 && distributed[i] != 0) ++reached["late delivery"];
        }
    }

    function pay(uint256 amount) internal {
        cash.mint(address(waterfall), amount);
        received += amount;
    }

    function proceeds() internal view returns (uint256) {
        return usd(400_000 + 600_000 + 100_000) - terms.openingReserve;
    }

    function subscribed(uint256 who) internal view returns (uint256) {
        uint104[TRANCHES] memory amounts = offering.subscriptionsOf(holders[who]);
        return amounts[SHARES] + amounts[NOTES] + amounts[JUNIOR];
    }

    function claimable(address holder) internal view returns (uint256) {
        return shares.claimable(holder) + notes.claimable(holder) + junior.claimable(holder);
    }

    function tokensOf(address holder) internal view returns (uint256) {
        return shares.balanceOf(holder) + notes.balanceOf(holder) + junior.balanceOf(holder);
    }

    function newWallet() internal returns (address) {
        return wallet(string(abi.encode(draw(type(uint256).max))));
    }

    function draw(uint256 choices) internal returns (uint256) {
        _entropy = uint256(keccak256(abi.encode(_entropy)));
        return _entropy % choices;
    }

    function _book(uint256 tranche, uint256 payout) private {
        if (payout == 0) return;
        distributed[tranche] += payout;
        for (uint256 who = 0; who < holders.length; ++who) {
            uint256 tokens = tranches[tranche].token.balanceOf(holders[who]);
            accounts[who].earned += _partOf(payout, tranche, tokens);
        }
    }

    function _partOf(uint256 payout, uint256 tranche, uint256 tokens)
        private
        view
        returns (uint256)
    {
        return Math.mulDiv(payout * FINE, tokens, tranches[tranche].token.totalSupply());
    }

    function _tokensCash() private view returns (uint256[TRANCHES] memory held) {
        for (uint256 i = 0; i < TRANCHES; ++i) {
            held[i] = cash.balanceOf(address(tranches[i].token));
        }
    }
}
