// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {Appointments} from "../governance/Appointments.sol";
import {PayoutToken} from "../token/PayoutToken.sol";
import {PeriodTerms, Revision, Statement, Statements} from "./Statement.sol";
import {Balances, Dues, Payments, WaterfallRules} from "./WaterfallRules.sol";

// slither-disable-start incorrect-equality (no equality here waits on a balance that a gift moves)

/// @notice Receives the project's cash and pays it out, one signed statement a period. Each must
/// fit the schedule, and be backed by cash that is already here. It has no owner.
/// @dev The schedule is a hash chain, each link keccak256(abi.encode(terms, laterHash)) and the
/// last `laterHash` zero. One word of storage so fixes every period's terms and their order.
contract Waterfall is EIP712 {
    using SafeCast for int256;
    using SafeCast for uint256;
    using SafeERC20 for IERC20;
    using Statements for Statement;

    /// @param periodRate The notes' rate for one period, times 1e18, which arrears bear.
    /// @param lockupDscr The cover under which dividends are retained, times 1e18.
    struct Terms {
        bytes32 scheduleHash;
        uint256 debt;
        uint256 openingReserve;
        uint256 periodRate;
        uint256 lockupDscr;
        uint256 periodsPerYear;
    }

    struct Payees {
        address state;
        address taxAuthority;
        address decommissioningFund;
    }

    struct Cover {
        int128 cfads;
        uint128 service;
    }

    IERC20 public immutable cash;
    PayoutToken public immutable shares;
    PayoutToken public immutable notes;
    address public immutable offering;
    Appointments public immutable appointments;

    Terms public terms;
    Payees public payees;
    bool public started;
    /// @notice How many periods are settled, which is also the number of the next.
    uint256 public settled;
    /// @notice Cash credited to a payee and not yet withdrawn.
    mapping(address payee => uint256) public credit;

    bytes32 private _unsettledHash;
    Balances private _balances;
    uint256 private _totalCredit;
    uint256 private _decommissioningArrears;
    uint256 private _unpaidWh;
    Cover private _trailing;
    Cover[12] private _recent;

    event StatementAccepted(Statement statement, Revision[] revisions);
    event Settled(uint256 indexed period, uint256 cashIn, Payments paid, Balances closing);
    event Withdrawn(address indexed payee, uint256 amount);

    error InvalidPeriodsPerYear(uint256 periodsPerYear);
    error MissingPayee();
    error NotOffering(address caller);
    error NotStarted();
    error WrongPeriod(uint256 stated, uint256 next);
    error StatementExpired(uint256 expiry);
    error NotTheSchedule();
    error PeriodNotOver(uint256 end);
    error WrongRevisions();
    error CashNotArrived(uint256 needed, uint256 held);
    error WrongPayout(uint256 debtService, uint256 payoutPerShare, uint256 payoutPerNote);
    error PeriodsRemain();
    error NothingToRelease();

    constructor(
        IERC20 cash_,
        PayoutToken shares_,
        PayoutToken notes_,
        address offering_,
        Appointments appointments_,
        Terms memory terms_,
        Payees memory payees_
    ) EIP712("Windshare Waterfall", "1") {
        uint256 perYear = terms_.periodsPerYear;
        require(perYear != 0 && perYear <= _recent.length, InvalidPeriodsPerYear(perYear));
        require(
            payees_.state != address(0) && payees_.taxAuthority != address(0)
                && payees_.decommissioningFund != address(0),
            MissingPayee()
        );
        (cash, shares, notes) = (cash_, shares_, notes_);
        (offering, appointments, terms, payees) = (offering_, appointments_, terms_, payees_);
        _unsettledHash = terms_.scheduleHash;
    }

    /// @notice Called by the offering at close, when it has sent the opening reserve.
    function start() external {
        require(msg.sender == offering, NotOffering(msg.sender));
        started = true;
        (_balances.debt, _balances.reserve) = (terms.debt, terms.openingReserve);
    }

    /// @notice Settles the next period. Anyone may post a statement that the reporters have signed.
    /// @param signatures In ascending order of their signers' addresses.
    function settle(
        Statement calldata statement,
        Revision[] calldata revisions,
        PeriodTerms calldata period,
        bytes32 laterHash,
        bytes[] calldata signatures
    ) external {
        require(started, NotStarted());
        require(statement.period == settled, WrongPeriod(statement.period, settled));
        require(block.timestamp <= statement.expiry, StatementExpired(statement.expiry));
        require(keccak256(abi.encode(period, laterHash)) == _unsettledHash, NotTheSchedule());
        require(block.timestamp >= period.end, PeriodNotOver(period.end));
        require(keccak256(abi.encode(revisions)) == statement.revisionsHash, WrongRevisions());
        appointments.requireQuorum(_hashTypedDataV4(statement.hash()), signatures);

        _unsettledHash = laterHash;
        emit StatementAccepted(statement, revisions);
        _settle(statement, period);
    }

    /// @notice After the last period, pays out late cash in the same order. Anyone may call it.
    function release() external {
        require(started, NotStarted());
        require(_unsettledHash == 0, PeriodsRemain());
        Dues memory dues = Dues(unassigned(), 0, 0, 0, 0, 0, 0, 0, true);
        require(dues.cashIn + _balances.reserve + _balances.retained != 0, NothingToRelease());
        _pay(dues);
    }

    /// @notice Pays a payee its credit. Payees pull, so one that is blocked holds up no other.
    function withdraw(address payee) external {
        uint256 amount = credit[payee];
        if (amount == 0) return;
        delete credit[payee];
        _totalCredit -= amount;
        emit Withdrawn(payee, amount);
        cash.safeTransfer(payee, amount);
    }

    /// @notice Cash that has arrived and that no settled period accounts for.
    function unassigned() public view returns (uint256) {
        return cash.balanceOf(address(this)) - _totalCredit - _balances.reserve - _balances.retained;
    }

    function balances() external view returns (Balances memory) {
        return _balances;
    }

    function openingReserve() external view returns (uint256) {
        return terms.openingReserve;
    }

    function notesOutstanding() external view returns (bool) {
        return _balances.debt + _balances.interestArrears != 0;
    }

    /// @notice The order of payment as a pure function, for anyone who wants to check a period.
    function allocate(Balances calldata opening, Dues calldata dues)
        external
        pure
        returns (Payments memory paid, Balances memory closing)
    {
        return WaterfallRules.allocate(opening, dues);
    }

    function _settle(Statement calldata statement, PeriodTerms calldata period) private {
        _unpaidWh = statement.check(period, _unpaidWh);
        (Dues memory dues, int256 cfads) = statement.dues(period);
        require(dues.cashIn <= unassigned(), CashNotArrived(dues.cashIn, unassigned()));

        dues.coverMet = _rollCover(cfads, period.interest + period.principal);
        dues.interest += WaterfallRules.arrearsInterestUp(_balances, terms.periodRate);
        _decommissioningArrears += period.decommissioning;

        (uint256 debtService, uint256 perShare, uint256 perNote) = _pay(dues);
        require(
            statement.debtService == debtService && statement.payoutPerShare == perShare
                && statement.payoutPerNote == perNote,
            WrongPayout(debtService, perShare, perNote)
        );
    }

    function _pay(Dues memory dues)
        private
        returns (uint256 debtService, uint256 perShare, uint256 perNote)
    {
        (Payments memory paid, Balances memory closing) = WaterfallRules.allocate(_balances, dues);
        _balances = closing;

        // The decommissioning fund is the last of the operating costs to be paid.
        uint256 fundUnpaid = Math.min(_decommissioningArrears, closing.opexArrears);
        uint256 toFund = _decommissioningArrears - fundUnpaid;
        _decommissioningArrears = fundUnpaid;
        _credit(payees.state, paid.stateRefund);
        _credit(appointments.operator(), paid.opex - toFund);
        _credit(payees.decommissioningFund, toFund);
        _credit(payees.taxAuthority, paid.tax);
        emit Settled(settled++, dues.cashIn, paid, closing);

        debtService = paid.interest + paid.principal;
        perNote = _distribute(notes, debtService);
        perShare = _distribute(shares, paid.dividend);
    }

    /// @dev Replaces the period of a year ago in the trailing sums, and tests them.
    function _rollCover(int256 cfads, uint256 service) private returns (bool) {
        Cover storage slot = _recent[settled % terms.periodsPerYear];
        Cover memory latest = Cover(cfads.toInt128(), service.toUint128());
        _trailing.cfads += latest.cfads - slot.cfads;
        _trailing.service = _trailing.service + latest.service - slot.service;
        (slot.cfads, slot.service) = (latest.cfads, latest.service);
        return WaterfallRules.coverMet(_trailing.cfads, _trailing.service, terms.lockupDscr);
    }

    function _credit(address payee, uint256 amount) private {
        if (amount == 0) return;
        credit[payee] += amount;
        _totalCredit += amount;
    }

    function _distribute(PayoutToken token, uint256 amount) private returns (uint256 perToken) {
        if (amount == 0) return 0;
        perToken = token.distribute(amount);
        cash.safeTransfer(address(token), amount);
    }
}

// slither-disable-end incorrect-equality
