// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {JUNIOR, NOTES, SHARES, TRANCHES} from "../../src/common/Tranches.sol";
import {Appointments} from "../../src/governance/Appointments.sol";
import {HolderGovernor} from "../../src/governance/HolderGovernor.sol";
import {Market} from "../../src/market/Market.sol";
import {Construction} from "../../src/offering/Construction.sol";
import {Offering} from "../../src/offering/Offering.sol";
import {Notices} from "../../src/registry/Notices.sol";
import {Registry} from "../../src/registry/Registry.sol";
import {PayoutToken} from "../../src/token/PayoutToken.sol";
import {SecurityToken} from "../../src/token/SecurityToken.sol";
import {Payees} from "../../src/waterfall/Payees.sol";
import {Waterfall} from "../../src/waterfall/Waterfall.sol";
import {BlockingStablecoin} from "./BlockingStablecoin.sol";
import {TermSheet} from "./TermSheet.sol";
import {vm} from "./Vm.sol";

/// @notice The term sheet's contracts, and what investors and the transfer agent do with them.
abstract contract Project is TermSheet {
    BlockingStablecoin internal cash;
    Registry internal registry;
    Notices internal notices;
    SecurityToken internal shares;
    SecurityToken internal notes;
    SecurityToken internal junior;
    Offering internal offering;
    Construction internal construction;
    Waterfall internal waterfall;
    HolderGovernor[TRANCHES] internal governors;
    Appointments internal appointments;
    Market internal market;

    /// @dev Creates the contracts, which know one another's addresses beforehand, and admits the
    /// anchors (accredited) and Alice, Bob and Carol (not).
    function deploy() internal {
        vm.warp(START);
        completeSchedule();
        cash = new BlockingStablecoin(decimals);
        (shares, notes) = (SecurityToken(_future(2)), SecurityToken(_future(3)));
        (junior, offering) = (SecurityToken(_future(4)), Offering(_future(5)));
        (construction, waterfall) = (Construction(_future(6)), Waterfall(_future(7)));
        (notices, appointments) = (Notices(_future(1)), Appointments(_future(11)));

        SecurityToken[TRANCHES] memory tokens = [shares, notes, junior];
        registry = new Registry(issuer, agent, TERMS_HASH, tokens, offering, notices, _future(12));
        new Notices(registry, appointments, noticePeriod);
        tranches[SHARES].token = _newToken("Farm shares", "SHARE");
        tranches[NOTES].token = _newToken("Farm notes", "NOTE");
        tranches[JUNIOR].token = _newToken("Farm junior notes", "JUNIOR");
        newOffering();
        new Construction(offering, waterfall, appointments, stages, LONG_STOP);
        newWaterfall();
        for (uint256 i = 0; i < TRANCHES; ++i) {
            governors[i] = new HolderGovernor("Holders", tokens[i], registry, appointments, i == 0);
        }
        newAppointments(Appointments.Slate(1, reporters, 2, operator));
        market = new Market(cash, waterfall);

        admit(sponsor, true, 0);
        admit(lender, true, 0);
        admit(alice);
        admit(bob);
        admit(carol);
    }

    function newOffering() public returns (Offering) {
        return new Offering(cash, registry, waterfall, construction, tranches, offer);
    }

    function newWaterfall() public returns (Waterfall) {
        Payees.Accounts memory payees = Payees.Accounts(state, taxAuthority, fund);
        PayoutToken[TRANCHES] memory tokens = [PayoutToken(shares), notes, junior];
        return new Waterfall(
            cash, tokens, address(offering), construction, appointments, terms, loans, payees
        );
    }

    function newAppointments(Appointments.Slate memory slate) public returns (Appointments) {
        address[TRANCHES] memory voters =
            [address(governors[SHARES]), address(governors[NOTES]), address(governors[JUNIOR])];
        return new Appointments(registry, waterfall, voters, slate);
    }

    function open() internal {
        deploy();
        vm.prank(issuer);
        offering.open();
    }

    /// @dev After it Alice holds a tenth of each token, Bob a twentieth of the shares, Carol none.
    /// Where there are junior notes, Bob has half of those and Alice none.
    function launch() internal {
        open();
        subscribe(alice, usd(40_000), tranches[NOTES].offered == 0 ? 0 : usd(60_000));
        subscribe(bob, usd(20_000), 0);
        if (tranches[JUNIOR].offered != 0) subscribeAll(bob, [0, 0, usd(50_000)]);
        close();
        offering.deliver(ascending(alice, bob));
    }

    function subscribe(address investor, uint104 forShares, uint104 forNotes) internal {
        provide(investor, address(offering), forShares + forNotes);
        vm.prank(investor);
        offering.subscribe(investor, [forShares, forNotes]);
    }

    function subscribeAll(address investor, uint104[TRANCHES] memory amounts) internal {
        provide(investor, address(offering), amounts[SHARES] + amounts[NOTES] + amounts[JUNIOR]);
        vm.prank(investor);
        offering.subscribeAll(investor, amounts);
    }

    function commit(uint256 tranche, uint128 amount) internal {
        (, address anchor,,) = offering.tranches(tranche);
        provide(anchor, address(offering), amount);
        vm.prank(anchor);
        offering.commit(tranche, amount);
    }

    /// @dev Each anchor underwrites its whole tranche.
    function close() internal {
        for (uint256 i = 0; i < TRANCHES; ++i) {
            if (tranches[i].size != 0) commit(i, tranches[i].size);
        }
        vm.warp(offering.closesFrom());
        offering.close();
    }

    function withdraw(address account) internal returns (uint256 paid) {
        uint256 before = cash.balanceOf(account);
        vm.prank(account);
        offering.withdraw(account);
        return cash.balanceOf(account) - before;
    }

    function claim(SecurityToken token, address holder) internal returns (uint256 paid) {
        uint256 before = cash.balanceOf(holder);
        vm.prank(holder);
        token.claim();
        return cash.balanceOf(holder) - before;
    }

    function transfer(SecurityToken token, address from, address to, uint256 amount) internal {
        vm.prank(from);
        token.transfer(to, amount);
    }

    function admit(address investor) internal {
        admit(investor, false, 10_000);
    }

    function admit(address investor, bool accredited, uint64 limit) internal {
        vm.prank(agent);
        registry.admit(investor, Registry.Admission(type(uint40).max, 840, accredited, limit));
    }

    function revoke(address investor) internal {
        vm.prank(agent);
        registry.admit(investor, Registry.Admission(0, 840, false, 0));
    }

    function freeze(SecurityToken token, address holder, uint256 amount) internal {
        vm.prank(agent);
        token.setFrozenTokens(holder, amount);
    }

    function force(SecurityToken token, address from, address to, uint256 amount) internal {
        vm.prank(agent);
        token.forcedTransfer(from, to, amount);
    }

    function recover(address lost, address replacement) internal {
        vm.prank(agent);
        registry.recover(lost, replacement);
    }

    function giveNotice(address by, address from, address to, uint256 amount)
        internal
        returns (Notices.Move memory move)
    {
        move = Notices.Move(by, from, to, amount);
        vm.prank(agent);
        notices.give(move);
    }

    function object(Notices.Move memory move) internal {
        vm.prank(move.from);
        notices.object(move);
    }

    /// @dev The first `count` reporters give their word for `subject`.
    function attest(bytes32 subject, uint256 count) internal {
        for (uint256 i = 0; i < count; ++i) {
            vm.prank(reporters[i]);
            appointments.attest(subject);
        }
    }

    function rotate(uint256 seat, address successor) internal {
        vm.prank(reporters[seat]);
        appointments.rotate(successor);
        reporters[seat] = successor;
    }

    function drawStage() internal {
        attest(construction.certificateOf(construction.drawnStages()), 2);
        construction.draw();
    }

    /// @dev Gives `owner` cash, and lets `spender` take it.
    function provide(address owner, address spender, uint256 amount) internal {
        cash.mint(owner, amount);
        vm.prank(owner);
        cash.approve(spender, type(uint256).max);
    }

    function wait(uint256 duration) internal {
        vm.warp(clock() + duration);
    }

    function clock() internal view returns (uint256) {
        return vm.getBlockTimestamp();
    }

    function _future(uint256 creations) private view returns (address) {
        return vm.computeCreateAddress(address(this), vm.getNonce(address(this)) + creations);
    }

    function _newToken(string memory name, string memory symbol) private returns (SecurityToken) {
        return new SecurityToken(
            name, symbol, cash, registry, notices, address(offering), address(waterfall), maxHolders
        );
    }
}
