// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {SignedMath} from "@openzeppelin/contracts/utils/math/SignedMath.sol";
import {Batch} from "../common/Batch.sol";
import {LOANS, NOTES, SENIOR_LOAN, SHARES, TRANCHES} from "../common/Tranches.sol";
import {Appointments} from "../governance/Appointments.sol";
import {Construction} from "../offering/Construction.sol";
import {PayoutToken} from "../token/PayoutToken.sol";
import {Payees} from "./Payees.sol";
import {Correction, Figures, PeriodTerms, Statement, Statements} from "./Statement.sol";
import {
    Balances,
    Costs,
    Dues,
    Instalment,
    Loan,
    Payments,
    WaterfallRules
} from "./WaterfallRules.sol";

// slither-disable-start incorrect-equality (no equality here waits on a balance that a gift moves)
// slither-disable-start uninitialized-local (what is not then set is meant to be zero)

/// @notice Receives the project's cash and pays it out, one signed statement a period. A period is
/// settled when its cash has come or, once that is overdue, on what there is. It has no owner.
/// `treasury.py` is the same in Python.
/// @dev The schedule is a hash chain, each link keccak256(abi.encode(terms, laterHash)) and the
/// last `laterHash` its file's SHA-256. One word of storage so fixes every period and their order.
contract Waterfall is Payees, EIP712, Batch {
    using SafeCast for int256;
    using SafeCast for uint256;
    using SafeERC20 for IERC20;
    using Statements for Statement;
    using Statements for Statements.Totals;
    using WaterfallRules for Loan;

    /// @param raised What the loan's tokens are sold for.
    /// @param debt What is owed as operation starts, which is more if they were sold before that.
    /// @param periodRate Its rate for one period, times 1e18.
    struct LoanTerms {
        uint256 raised;
        uint256 debt;
        uint256 periodRate;
    }

    /// @param paymentPeriod How long after a period's end its cash is due, in seconds.
    /// @param reserveRate What the reserve earns in a year, times 1e18.
    /// @param lockupDscr The cover under which only the senior notes are paid, times 1e18.
    struct Terms {
        bytes32 scheduleHash;
        uint256 firstEnd;
        uint256 periodsPerYear;
        uint256 paymentPeriod;
        uint256 openingReserve;
        uint256 reserveRate;
        uint256 lockupDscr;
    }

    struct Cover {
        int128 cfads;
        uint128 service;
    }

    /// @notice A statement that is this long overdue lets a few holders replace the reporters.
    uint256 public constant STALLED_AFTER = 90 days;
    uint256 private constant ONE = WaterfallRules.ONE;

    address public immutable offering;
    Construction public immutable construction;
    Appointments public immutable appointments;
    PayoutToken[TRANCHES] public tokens;
    Terms public terms;
    LoanTerms[LOANS] public loans;

    /// @notice When the offering closed; zero until then.
    uint48 public startedAt;
    /// @notice When the next period to settle ends; zero when none is left.
    uint48 public nextEnd;
    /// @notice How many times the waterfall has run, which is also the number of the next period.
    uint32 public settled;
    /// @notice Cash that statements have billed and that has not come. Under zero, the project has
    /// been paid too much, and later bills are lower by that.
    int256 public receivable;

    bytes32 private _unsettledHash;
    Balances private _balances;
    Statements.Totals private _totals;
    /// @dev How late the last period was settled, in periods times 1e18.
    uint256 private _lateness;
    Cover private _trailing;
    Cover[12] private _recent;

    event StatementAccepted(Statement statement, Correction correction);
    event Settled(
        uint256 indexed period, uint256 cashIn, int256 receivable, Payments paid, Balances closing
    );

    error InvalidPeriodsPerYear(uint256 periodsPerYear);
    error NotOffering(address caller);
    error NotConstruction(address caller);
    error NotStarted();
    error NotBuilt();
    error WrongPeriod(uint256 stated, uint256 next);
    error StatementExpired(uint256 expiry);
    error NotTheSchedule();
    error PeriodNotOver(uint256 end);
    error WrongCorrection();
    error CashNotArrived(uint256 needed, uint256 held);
    error PeriodsRemain();
    error NothingToRelease();

    constructor(
        IERC20 cash_,
        PayoutToken[TRANCHES] memory tokens_,
        address offering_,
        Construction construction_,
        Appointments appointments_,
        Terms memory terms_,
        LoanTerms[LOANS] memory loans_,
        Accounts memory payees_
    ) Payees(cash_, payees_) EIP712("Windshare Waterfall", "2") {
        uint256 perYear = terms_.periodsPerYear;
        require(perYear != 0 && perYear <= _recent.length, InvalidPeriodsPerYear(perYear));
        (tokens, offering, construction) = (tokens_, offering_, construction_);
        (appointments, terms) = (appointments_, terms_);
        for (uint256 i = 0; i < LOANS; ++i) {
            loans[i] = loans_[i];
        }
        (_unsettledHash, nextEnd) = (terms_.scheduleHash, terms_.firstEnd.toUint48());
    }

    /// @notice Called by the offering at close, when it has sent the opening reserve.
    function start() external {
        require(msg.sender == offering, NotOffering(msg.sender));
        startedAt = block.timestamp.toUint48();
        _balances.reserve = terms.openingReserve;
        for (uint256 i = 0; i < LOANS; ++i) {
            _balances.loans[i].debt = loans[i].debt;
        }
    }

    /// @notice Settles the next period. Anyone may post a statement that the reporters have signed.
    /// @param signatures In ascending order of their signers' addresses.
    function settle(
        Statement calldata statement,
        Correction calldata correction,
        PeriodTerms calldata period,
        bytes32 laterHash,
        bytes[] calldata signatures
    ) external {
        require(startedAt != 0, NotStarted());
        require(construction.isComplete(), NotBuilt());
        require(statement.period == settled, WrongPeriod(statement.period, settled));
        require(block.timestamp <= statement.expiry, StatementExpired(statement.expiry));
        require(keccak256(abi.encode(period, laterHash)) == _unsettledHash, NotTheSchedule());
        require(block.timestamp >= nextEnd, PeriodNotOver(nextEnd));
        require(keccak256(abi.encode(correction)) == statement.correctionHash, WrongCorrection());
        appointments.requireQuorum(_hashTypedDataV4(statement.hash()), signatures);

        _unsettledHash = laterHash;
        emit StatementAccepted(statement, correction);
        _settle(statement, correction.figures, period);
    }

    /// @notice After the last period, pays out late cash in the same order. Anyone may call it.
    function release() external {
        require(startedAt != 0, NotStarted());
        require(nextEnd == 0, PeriodsRemain());
        require(unassigned() + _balances.reserve + _balances.retained != 0, NothingToRelease());
        Instalment[LOANS] memory none;
        _payOut(none);
    }

    /// @notice Called when the build is abandoned and the undrawn cash is here. The schedule ends,
    /// and each loan falls due with its interest since close.
    function windUp() external {
        require(msg.sender == address(construction), NotConstruction(msg.sender));
        (_unsettledHash, nextEnd) = (0, 0);
        Instalment[LOANS] memory whole;
        for (uint256 i = 0; i < LOANS; ++i) {
            LoanTerms memory loan = loans[i];
            whole[i].principal = loan.raised;
            whole[i].interest =
                WaterfallRules.interestUp(loan.raised, loan.periodRate, _periodsSince(startedAt));
        }
        _payOut(whole);
    }

    /// @notice Cash that has arrived and that no settled period accounts for.
    function unassigned() public view returns (uint256) {
        return cash.balanceOf(address(this)) - totalCredit - _balances.reserve - _balances.retained;
    }

    /// @notice When the next period's cash is due. None is due sooner after close than it would be
    /// after a period's end.
    function nextDue() public view returns (uint256) {
        if (startedAt == 0 || nextEnd == 0) return type(uint48).max;
        return Math.max(nextEnd, startedAt) + terms.paymentPeriod;
    }

    /// @notice Whether the next statement is so late that a few holders can replace the reporters.
    function isStalled() external view returns (bool) {
        return block.timestamp >= nextDue() + STALLED_AFTER;
    }

    /// @notice Whether a tranche still has a claim: a share always, and a note until it is repaid.
    function isOutstanding(uint256 tranche) public view returns (bool) {
        if (tranche == SHARES) return true;
        Loan storage loan = _balances.loans[tranche - NOTES];
        return loan.debt + loan.interestArrears != 0;
    }

    /// @notice As `isOutstanding`, for the senior notes.
    function notesOutstanding() external view returns (bool) {
        return isOutstanding(NOTES);
    }

    /// @notice Whether the offering has closed.
    function started() external view returns (bool) {
        return startedAt != 0;
    }

    /// @notice The first of `tokens`.
    function shares() external view returns (PayoutToken) {
        return tokens[SHARES];
    }

    /// @notice The second of `tokens`: the senior notes.
    function notes() external view returns (PayoutToken) {
        return tokens[NOTES];
    }

    /// @notice What the offering sends here at close.
    function openingReserve() external view returns (uint256) {
        return terms.openingReserve;
    }

    /// @notice What the project holds and owes, as of the last settlement.
    function balances() external view returns (Balances memory) {
        return _balances;
    }

    /// @notice The order of payment as a pure function, for anyone who wants to check a period.
    function allocate(Balances memory opening, Dues memory dues)
        external
        pure
        returns (Payments memory paid, Balances memory closing)
    {
        return WaterfallRules.allocate(opening, dues);
    }

    function _settle(
        Statement calldata statement,
        Figures calldata correction,
        PeriodTerms calldata period
    ) private {
        _noteOperator(correction);
        Figures memory booked = _totals.book(statement, correction, period);
        require(
            statement.otherIncome <= unassigned(),
            CashNotArrived(statement.otherIncome, unassigned())
        );
        int256 income = (statement.otherIncome + _reserveInterestDown()).toInt256();

        Dues memory dues;
        dues.cashIn = _collect(booked.revenue + booked.refund + income);
        dues.costs = Costs({
            refund: booked.refund,
            opex: booked.opex,
            decommissioning: period.decommissioning.toInt256(),
            tax: booked.tax,
            extraOpex: booked.extraOpex
        });
        dues.instalments = _withLateInterest(period.instalments);
        dues.reserveTarget = period.reserveTarget;
        dues.coverMet = _rollCover(
            dues, income + statement.creditSales.toInt256(), period.instalments[SENIOR_LOAN]
        );
        nextEnd = period.nextEnd.toUint48();
        dues.onTime = block.timestamp < nextDue();
        _pay(dues);
    }

    /// @dev A correction is of earlier periods, so it belongs to an operator who has just left.
    function _noteOperator(Figures calldata correction) private {
        Figures storage earlier = _totals.figures;
        uint256[2] memory earned = [
            SignedMath.max(earlier.opex + correction.opex, 0).toUint256(),
            SignedMath.max(earlier.extraOpex + correction.extraOpex, 0).toUint256()
        ];
        _hire(appointments.operator(), earned);
    }

    /// @dev Takes what has come of this bill and of earlier ones, and leaves any more for the next.
    function _collect(int256 bill) private returns (uint256 cashIn) {
        int256 owed = receivable + bill;
        uint256 held = unassigned();
        uint256 needed = SignedMath.max(SignedMath.min(bill, owed), 0).toUint256();
        require(held >= needed || block.timestamp >= nextDue(), CashNotArrived(needed, held));
        cashIn = Math.min(SignedMath.max(owed, 0).toUint256(), held);
        receivable = owed - cashIn.toInt256();
    }

    /// @dev An instalment earns its loan's rate from the day that it was due, and arrears do from
    /// the last settlement.
    function _withLateInterest(Instalment[LOANS] memory due)
        private
        returns (Instalment[LOANS] memory)
    {
        uint256 lateness = _periodsSince(nextDue());
        uint256 sinceLast = Math.saturatingSub(ONE + lateness, _lateness);
        _lateness = lateness;
        for (uint256 i = 0; i < LOANS; ++i) {
            uint256 rate = loans[i].periodRate;
            due[i].interest += WaterfallRules.interestUp(
                due[i].interest + due[i].principal, rate, lateness
            ) + WaterfallRules.interestUp(_balances.loans[i].arrears(), rate, sinceLast);
        }
        return due;
    }

    /// @dev Replaces the period of a year ago in the trailing sums, and tests them. CFADS counts
    /// only cash that has come, so a bill that is never paid covers nothing.
    function _rollCover(Dues memory dues, int256 notRevenue, Instalment calldata senior)
        private
        returns (bool)
    {
        Costs memory costs = dues.costs;
        int256 cfads = dues.cashIn.toInt256() - notRevenue - costs.refund - costs.opex
            - costs.decommissioning - costs.tax;
        Cover memory latest =
            Cover(cfads.toInt128(), (senior.interest + senior.principal).toUint128());
        Cover storage slot = _recent[settled % terms.periodsPerYear];
        _trailing.cfads += latest.cfads - slot.cfads;
        _trailing.service = _trailing.service + latest.service - slot.service;
        (slot.cfads, slot.service) = (latest.cfads, latest.service);
        return WaterfallRules.coverMet(_trailing.cfads, _trailing.service, terms.lockupDscr);
    }

    /// @dev With no period left, all the cash goes out and no test holds any back.
    function _payOut(Instalment[LOANS] memory instalments) private {
        Dues memory dues;
        (dues.cashIn, dues.instalments) = (unassigned(), instalments);
        (dues.coverMet, dues.onTime) = (true, true);
        receivable = SignedMath.max(receivable - dues.cashIn.toInt256(), 0);
        _pay(dues);
    }

    function _pay(Dues memory dues) private {
        (Payments memory paid, Balances memory closing) = WaterfallRules.allocate(_balances, dues);
        (_balances.reserve, _balances.retained) = (closing.reserve, closing.retained);
        _balances.unpaid = closing.unpaid;
        for (uint256 i = 0; i < LOANS; ++i) {
            _balances.loans[i] = closing.loans[i];
        }
        _creditCosts(paid.costs);
        emit Settled(settled++, dues.cashIn, receivable, paid, closing);

        for (uint256 i = 0; i < LOANS; ++i) {
            _distribute(NOTES + i, paid.loans[i].interest + paid.loans[i].principal);
        }
        _distribute(SHARES, paid.dividend);
    }

    function _distribute(uint256 tranche, uint256 amount) private {
        if (amount == 0) return;
        tokens[tranche].distribute(amount);
        cash.safeTransfer(address(tokens[tranche]), amount);
    }

    function _reserveInterestDown() private view returns (uint256) {
        return _balances.reserve * terms.reserveRate / (ONE * terms.periodsPerYear);
    }

    /// @dev Whole days since `time`, in periods times 1e18, rounded down.
    function _periodsSince(uint256 time) private view returns (uint256) {
        // slither-disable-next-line divide-before-multiply (part of a day is meant to earn nothing)
        uint256 daysDown = Math.saturatingSub(block.timestamp, time) / 1 days;
        return daysDown * terms.periodsPerYear * ONE / 365;
    }
}

// slither-disable-end uninitialized-local
// slither-disable-end incorrect-equality
