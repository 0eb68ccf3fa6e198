// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Appointments, INoteDebt} from "../../src/governance/Appointments.sol";
import {HolderGovernor} from "../../src/governance/HolderGovernor.sol";
import {Market} from "../../src/market/Market.sol";
import {Offering} from "../../src/offering/Offering.sol";
import {Registry} from "../../src/registry/Registry.sol";
import {SecurityToken} from "../../src/token/SecurityToken.sol";
import {PeriodTerms} from "../../src/waterfall/Statement.sol";
import {Waterfall} from "../../src/waterfall/Waterfall.sol";
import {BlockingStablecoin} from "./BlockingStablecoin.sol";
import {vm} from "./Vm.sol";
import {Wallets} from "./Wallets.sol";

/// @notice A small farm whose sums can be done by hand. A test may change any term before `deploy`.
/// It sells 4,000 shares and 6,000 notes at $100, and offers the crowd $100,000 of each. A P50 year
/// earns $500,000 (5,000 MWh at $100) and costs $100,000. In thousands of dollars:
///
///     year   interest at 5%   principal   closing reserve   dividend
///       1          30            200            100            170
///       2          20            200            100            180
///       3          10            200              0            290
///       4           0              0              0            400
abstract contract Project is Wallets {
    uint256 internal constant SHARES = 0;
    uint256 internal constant NOTES = 1;
    uint256 internal constant TOKEN = 1e18;
    uint256 internal constant MWH = 1e6;
    uint256 internal constant START = 1_800_000_000;
    bytes32 internal constant TERMS_HASH = sha256("the term sheet");

    uint8 internal decimals = 6;
    uint32 internal maxHolders = 100;
    Offering.Tranche[2] internal tranches;
    Offering.Terms internal offer;
    Waterfall.Terms internal loan;
    PeriodTerms[] internal schedule;
    address[] internal reporters = [wallet("first"), wallet("second"), wallet("third")];

    BlockingStablecoin internal cash;
    Registry internal registry;
    SecurityToken internal shares;
    SecurityToken internal notes;
    Offering internal offering;
    Waterfall internal waterfall;
    HolderGovernor internal shareGovernor;
    HolderGovernor internal noteGovernor;
    Appointments internal appointments;
    Market internal market;

    constructor() {
        draftTerms(decimals);
    }

    function draftTerms(uint8 cashDecimals) internal {
        decimals = cashDecimals;
        tranches[SHARES] = Offering.Tranche(shares, sponsor, usd(400_000), usd(100_000));
        tranches[NOTES] = Offering.Tranche(notes, lender, usd(600_000), usd(100_000));
        (offer.tokenPrice, offer.duration) = (usd(100), 30 days);
        offer.regime.raiseCap = type(uint256).max;
        loan = Waterfall.Terms(0, usd(600_000), usd(100_000), 0.05e18, 1.1e18, 1);

        delete schedule;
        addYear(30_000, 200_000, 100_000);
        addYear(20_000, 200_000, 100_000);
        addYear(10_000, 200_000, 0);
        addYear(0, 0, 0);
    }

    function addYear(uint256 interest, uint256 principal, uint256 reserveTarget) internal {
        uint256 start = START + (schedule.length + 1) * 365 days;
        PeriodTerms storage year = schedule.push();
        (year.start, year.end) = (start, start + 365 days);
        (year.p50Wh, year.maxEnergyWh) = (5_000 * MWH, 10_000 * MWH);
        (year.orecPrice, year.orecPriceAfterStep) = (usd(100), usd(102));
        (year.opex, year.opexBand) = (usd(100_000), usd(10_000));
        (year.maxMarketCost, year.maxTax) = (usd(5_000), usd(20_000));
        (year.interest, year.principal) = (usd(interest), usd(principal));
        year.reserveTarget = usd(reserveTarget);
    }

    /// @dev Creates the contracts, which know one another's addresses beforehand, and admits the
    /// anchors (accredited) and Alice, Bob and Carol (not).
    function deploy() internal {
        vm.warp(START);
        cash = new BlockingStablecoin(decimals);
        (shares, notes) = (SecurityToken(_future(1)), SecurityToken(_future(2)));
        (offering, waterfall) = (Offering(_future(3)), Waterfall(_future(4)));
        appointments = Appointments(_future(7));
        (tranches[SHARES].token, tranches[NOTES].token) = (shares, notes);
        loan.scheduleHash = hashFrom(0);

        registry = new Registry(issuer, agent, TERMS_HASH, shares, notes, offering);
        _newToken("Farm shares", "SHARE");
        _newToken("Farm notes", "NOTE");
        newOffering();
        newWaterfall();
        shareGovernor = new HolderGovernor("Shareholders", shares, registry);
        noteGovernor = new HolderGovernor("Noteholders", notes, registry);
        newAppointments(Appointments.Slate(1, reporters, 2, operator));
        market = new Market(cash, shares, notes);

        admit(sponsor, true, 0);
        admit(lender, true, 0);
        admit(alice);
        admit(bob);
        admit(carol);
    }

    function newOffering() public returns (Offering) {
        return new Offering(cash, registry, waterfall, tranches, offer);
    }

    function newWaterfall() public returns (Waterfall) {
        Waterfall.Payees memory payees = Waterfall.Payees(state, taxAuthority, fund);
        return new Waterfall(cash, shares, notes, address(offering), appointments, loan, payees);
    }

    function newAppointments(Appointments.Slate memory slate) public returns (Appointments) {
        INoteDebt debt = INoteDebt(address(waterfall));
        return
            new Appointments(registry, debt, address(shareGovernor), address(noteGovernor), slate);
    }

    function open() internal {
        deploy();
        vm.prank(issuer);
        offering.open();
    }

    /// @dev After it Alice holds a tenth of each token, Bob a twentieth of the shares, Carol none.
    function launch() internal {
        open();
        subscribe(alice, usd(40_000), tranches[NOTES].offered == 0 ? 0 : usd(60_000));
        subscribe(bob, usd(20_000), 0);
        close();
        offering.deliver(ascending(alice, bob));
    }

    function subscribe(address investor, uint104 forShares, uint104 forNotes) internal {
        provide(investor, address(offering), forShares + forNotes);
        vm.prank(investor);
        offering.subscribe(investor, [forShares, forNotes]);
    }

    function commit(uint256 tranche, uint128 amount) internal {
        (, address anchor,,) = offering.tranches(tranche);
        provide(anchor, address(offering), amount);
        vm.prank(anchor);
        offering.commit(tranche, amount);
    }

    /// @dev Each anchor underwrites its whole tranche.
    function close() internal {
        commit(SHARES, tranches[SHARES].size);
        commit(NOTES, tranches[NOTES].size);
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

    /// @dev Gives `owner` cash, and lets `spender` take it.
    function provide(address owner, address spender, uint256 amount) internal {
        cash.mint(owner, amount);
        vm.prank(owner);
        cash.approve(spender, type(uint256).max);
    }

    function signOrder(address signer, Market.Order memory order)
        internal
        view
        returns (bytes memory)
    {
        bytes32 typehash = keccak256(
            "Order(address maker,address token,bool selling,uint256 amount,uint256 price,"
            "uint256 expiry,uint256 salt)"
        );
        bytes32 structHash = keccak256(abi.encode(typehash, order));
        return sign(signer, typedDigest("Windshare Market", address(market), structHash));
    }

    /// @dev The hash of the schedule from period `first` to its end.
    function hashFrom(uint256 first) internal view returns (bytes32 link) {
        for (uint256 i = schedule.length; i > first; --i) {
            link = keccak256(abi.encode(schedule[i - 1], link));
        }
    }

    function usd(uint256 dollars) internal view returns (uint104) {
        return uint104(dollars * 10 ** decimals);
    }

    function clock() internal view returns (uint256) {
        return vm.getBlockTimestamp();
    }

    function _future(uint256 creations) private view returns (address) {
        return vm.computeCreateAddress(address(this), vm.getNonce(address(this)) + creations);
    }

    function _newToken(string memory name, string memory symbol) private {
        new SecurityToken(
            name, symbol, cash, registry, address(offering), address(waterfall), maxHolders
        );
    }
}
