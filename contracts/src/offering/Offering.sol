// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20Metadata} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Metadata.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {Time} from "@openzeppelin/contracts/utils/types/Time.sol";
import {IRecoverable} from "../registry/IRecoverable.sol";
import {Registry} from "../registry/Registry.sol";
import {SecurityToken} from "../token/SecurityToken.sol";
import {Waterfall} from "../waterfall/Waterfall.sol";
import {Regime} from "./Regime.sol";

/// @notice Sells the shares and the notes for cash held in escrow. The crowd is offered a slice of
/// each, and an anchor (the sponsor for shares, the lender for notes) takes the rest. Either the
/// whole project is funded or everyone is refunded. No step loops over the investors.
/// @dev Arrays of two hold shares, then notes. Amounts are cash unless they are called tokens.
contract Offering is IRecoverable {
    using SafeCast for uint256;
    using SafeERC20 for IERC20Metadata;

    enum Phase {
        Pending,
        Open,
        Closing,
        Closed,
        Failed
    }

    /// @param size What the whole supply is sold for.
    /// @param offered The most of that which the crowd may buy.
    struct Tranche {
        SecurityToken token;
        address anchor;
        uint128 size;
        uint128 offered;
    }

    struct Terms {
        uint256 tokenPrice;
        uint256 minimumRaise;
        uint256 minimumTicket;
        uint32 duration;
        Regime regime;
    }

    /// @dev Until close, the crowd's subscriptions. After it, those not yet delivered, with the
    /// tokens and the excess cash that they share.
    struct Book {
        uint128 subscribed;
        uint32 subscribers;
        uint128 committed;
        uint128 excess;
        uint256 tokens;
    }

    struct Subscription {
        uint104[2] amounts;
        uint48 madeAt;
    }

    /// @notice A raise that met its minimum fails all the same if it is not closed within this time.
    uint256 public constant CLOSING_WINDOW = 30 days;

    IERC20Metadata public immutable cash;
    Registry public immutable registry;
    Waterfall public immutable waterfall;
    uint256 private immutable _cashUnit;

    Terms public terms;
    Tranche[2] public tranches;
    Book[2] public books;
    uint48 public deadline;
    bool private _closed;
    mapping(address investor => Subscription) private _subscriptions;
    mapping(address account => uint256) private _credit;

    event Opened(uint256 deadline);
    event Subscribed(address indexed investor, uint256 shares, uint256 notes);
    event Cancelled(address indexed investor);
    event Committed(address indexed anchor, uint256 tranche, uint256 amount);
    event Closed(uint256 crowdShares, uint256 crowdNotes, uint256 reserve, uint256 proceeds);
    event Allotted(address indexed investor, uint256 tranche, uint256 cost, uint256 excess);
    event Withdrawn(address indexed account, uint256 amount);

    error WrongPhase(Phase phase);
    error NotIssuer(address caller);
    error NotAnchor(address caller);
    error NotRegistry(address caller);
    error NotAdmitted(address investor);
    error NotOffered(uint256 tranche);
    error RaiseCapExceeded(uint256 offered, uint256 cap);
    error DurationTooShort(uint256 duration, uint256 minimum);
    error TicketTooSmall(uint256 amount, uint256 minimum);
    error InvestorLimitExceeded(uint256 amount, uint256 limit);
    error TooManySubscribers(uint256 maxHolders);
    error CancellationClosed();
    error NothingSubscribed(address investor);
    error WithdrawalsStillOpen(uint256 until);
    error AnchorShort(uint256 tranche, uint256 committed, uint256 needed);

    modifier during(Phase expected) {
        require(phase() == expected, WrongPhase(phase()));
        _;
    }

    /// @dev The transfer agent may act for an investor, but cash only ever goes to the investor.
    modifier onBehalfOf(address account) {
        require(
            msg.sender == account || msg.sender == registry.transferAgent(),
            Registry.NotTransferAgent(msg.sender)
        );
        _;
    }

    constructor(
        IERC20Metadata cash_,
        Registry registry_,
        Waterfall waterfall_,
        Tranche[2] memory tranches_,
        Terms memory terms_
    ) {
        Regime memory regime = terms_.regime;
        uint256 offered = tranches_[0].offered + tranches_[1].offered;
        require(offered <= regime.raiseCap, RaiseCapExceeded(offered, regime.raiseCap));
        require(
            terms_.duration >= regime.minimumDuration,
            DurationTooShort(terms_.duration, regime.minimumDuration)
        );
        for (uint256 i = 0; i < 2; ++i) {
            Tranche memory tranche = tranches_[i];
            require(
                tranche.offered <= tranche.size, RaiseCapExceeded(tranche.offered, tranche.size)
            );
            require(tranche.anchor != address(0), Registry.InvalidWallet(tranche.anchor));
            tranches[i] = tranche;
        }
        (cash, registry, waterfall, terms) = (cash_, registry_, waterfall_, terms_);
        _cashUnit = 10 ** cash_.decimals();
    }

    /// @notice Starts the offering's clock.
    function open() external during(Phase.Pending) {
        require(msg.sender == registry.owner(), NotIssuer(msg.sender));
        deadline = Time.timestamp() + terms.duration;
        emit Opened(deadline);
    }

    /// @notice Puts the caller's cash in escrow for `investor`, adding to any earlier subscription.
    function subscribe(address investor, uint104[2] calldata amounts)
        external
        during(Phase.Open)
        onBehalfOf(investor)
    {
        uint256 amount = uint256(amounts[0]) + amounts[1];
        uint256 least = Math.max(terms.minimumTicket, 1);
        require(amount >= least, TicketTooSmall(amount, least));
        require(registry.isAdmitted(investor), NotAdmitted(investor));

        Subscription storage subscription = _subscriptions[investor];
        subscription.madeAt = Time.timestamp();
        for (uint256 i = 0; i < 2; ++i) {
            if (amounts[i] == 0) continue;
            require(tranches[i].offered != 0, NotOffered(i));
            if (subscription.amounts[i] == 0) _takeSeat(i);
            subscription.amounts[i] += amounts[i];
            books[i].subscribed += amounts[i];
        }
        _requireWithinLimit(investor);

        emit Subscribed(investor, amounts[0], amounts[1]);
        cash.safeTransferFrom(msg.sender, address(this), amount);
    }

    /// @notice Cancels the caller's whole subscription, while the regime allows, and refunds it.
    function cancel() external {
        Phase current = phase();
        require(current == Phase.Open || current == Phase.Closing, WrongPhase(current));
        Regime storage regime = terms.regime;
        uint256 amount = _subscribed(msg.sender);
        require(amount != 0, NothingSubscribed(msg.sender));
        require(
            block.timestamp + regime.cancelCutoff < deadline
                || block.timestamp < _subscriptions[msg.sender].madeAt + regime.withdrawalWindow,
            CancellationClosed()
        );

        _unwind(msg.sender);
        emit Cancelled(msg.sender);
        _withdraw(msg.sender);
    }

    /// @notice Puts an anchor's cash in escrow. What the tranche does not need is returned at close.
    function commit(uint256 tranche, uint128 amount) external {
        Phase current = phase();
        require(current == Phase.Open || current == Phase.Closing, WrongPhase(current));
        require(msg.sender == tranches[tranche].anchor, NotAnchor(msg.sender));
        require(registry.isAdmitted(msg.sender), NotAdmitted(msg.sender));

        books[tranche].committed += amount;
        emit Committed(msg.sender, tranche, amount);
        cash.safeTransferFrom(msg.sender, address(this), amount);
    }

    /// @notice Financial close, which anyone may trigger: mints the tokens, funds the opening
    /// reserve and credits the rest to the issuer.
    // slither-disable-next-line reentrancy-no-eth (the tokens are ours and call no one)
    function close() external during(Phase.Closing) {
        require(block.timestamp >= closesFrom(), WithdrawalsStillOpen(closesFrom()));

        _closed = true;
        uint256 reserve = waterfall.openingReserve();
        uint256 proceeds = uint256(tranches[0].size) + tranches[1].size - reserve;
        _credit[registry.owner()] += proceeds;
        emit Closed(_crowdPart(0), _crowdPart(1), reserve, proceeds);

        _issue(0);
        _issue(1);
        cash.safeTransfer(address(waterfall), reserve);
        waterfall.start();
    }

    /// @notice Gives subscribers their tokens, pro rata where the crowd asked for more than it was
    /// offered, and credits them the excess. Anyone may call it; a second call does nothing.
    // slither-disable-next-line reentrancy-no-eth (the tokens are ours and call no one)
    function deliver(address[] calldata investors) external during(Phase.Closed) {
        for (uint256 i = 0; i < investors.length; ++i) {
            _deliver(investors[i], 0);
            _deliver(investors[i], 1);
        }
    }

    /// @notice Pays `account` all that it can take out of escrow.
    function withdraw(address account) external onBehalfOf(account) {
        if (phase() == Phase.Failed) {
            _unwind(account);
            for (uint256 i = 0; i < 2; ++i) {
                if (tranches[i].anchor != account) continue;
                _credit[account] += books[i].committed;
                books[i].committed = 0;
            }
        }
        _withdraw(account);
    }

    /// @inheritdoc IRecoverable
    // slither-disable-next-line reentrancy-no-eth (the tokens are ours and call no one)
    function recover(address lost, address replacement) external {
        require(msg.sender == address(registry), NotRegistry(msg.sender));
        Subscription storage from = _subscriptions[lost];
        Subscription storage to = _subscriptions[replacement];
        for (uint256 i = 0; i < 2; ++i) {
            if (tranches[i].anchor == lost) tranches[i].anchor = replacement;
            if (from.amounts[i] == 0) continue;
            if (to.amounts[i] != 0) _freeSeat(i, replacement);
            to.amounts[i] += from.amounts[i];
        }
        to.madeAt = Math.max(to.madeAt, from.madeAt).toUint48();
        _credit[replacement] += _credit[lost];
        delete _subscriptions[lost];
        delete _credit[lost];
    }

    /// @notice Refunds open by the clock alone: no one has to declare the raise failed.
    function phase() public view returns (Phase) {
        if (_closed) return Phase.Closed;
        if (deadline == 0) return Phase.Pending;
        if (block.timestamp < deadline) return Phase.Open;
        bool minimumMet = _crowdPart(0) + _crowdPart(1) >= terms.minimumRaise;
        bool inTime = block.timestamp < closesFrom() + CLOSING_WINDOW;
        return minimumMet && inTime ? Phase.Closing : Phase.Failed;
    }

    /// @notice The first moment of close, when the last subscriber can no longer withdraw.
    function closesFrom() public view returns (uint256) {
        return uint256(deadline) + terms.regime.withdrawalWindow;
    }

    /// @notice What `investor` has in escrow for each token, until it is delivered or refunded.
    function subscriptionOf(address investor) external view returns (uint104[2] memory) {
        return _subscriptions[investor].amounts;
    }

    /// @notice What `withdraw` would pay now.
    function withdrawable(address account) external view returns (uint256 amount) {
        amount = _credit[account];
        if (phase() != Phase.Failed) return amount;
        amount += _subscribed(account);
        for (uint256 i = 0; i < 2; ++i) {
            if (tranches[i].anchor == account) amount += books[i].committed;
        }
    }

    function _issue(uint256 i) private {
        Tranche memory tranche = tranches[i];
        Book storage book = books[i];
        uint256 crowdPart = _crowdPart(i);
        uint256 needed = tranche.size - crowdPart;
        require(book.committed >= needed, AnchorShort(i, book.committed, needed));

        uint256 supply = _tokensDown(tranche.size);
        uint256 anchorExcess = book.committed - needed;
        book.tokens = _tokensDown(crowdPart);
        book.excess = book.subscribed - crowdPart.toUint128();
        book.committed = 0;
        _credit[tranche.anchor] += anchorExcess;
        emit Allotted(tranche.anchor, i, needed, anchorExcess);

        uint48 lockupEnd = Time.timestamp() + terms.regime.resaleLockup;
        tranche.token.issue(supply, book.subscribers + 1, lockupEnd);
        tranche.token.deliver(tranche.anchor, supply - book.tokens);
    }

    /// @dev Each subscriber takes their part, rounded down, of what is left. The last one takes all
    /// that is left, so nothing stays behind.
    function _deliver(address investor, uint256 i) private {
        uint104 amount = _subscriptions[investor].amounts[i];
        if (amount == 0) return;
        Book storage book = books[i];
        uint256 tokens = Math.mulDiv(book.tokens, amount, book.subscribed);
        uint256 excess = Math.mulDiv(book.excess, amount, book.subscribed);

        _subscriptions[investor].amounts[i] = 0;
        book.subscribed -= amount;
        --book.subscribers;
        book.tokens -= tokens;
        book.excess -= excess.toUint128();
        if (excess != 0) _credit[investor] += excess;

        emit Allotted(investor, i, amount - excess, excess);
        tranches[i].token.deliver(investor, tokens);
    }

    /// @dev Turns a subscription back into cash that the investor can withdraw.
    function _unwind(address investor) private {
        for (uint256 i = 0; i < 2; ++i) {
            uint104 amount = _subscriptions[investor].amounts[i];
            if (amount == 0) continue;
            books[i].subscribed -= amount;
            --books[i].subscribers;
            _credit[investor] += amount;
        }
        delete _subscriptions[investor];
    }

    function _withdraw(address account) private {
        uint256 amount = _credit[account];
        if (amount == 0) return;
        delete _credit[account];
        emit Withdrawn(account, amount);
        cash.safeTransfer(account, amount);
    }

    /// @dev One place under the holder cap is kept for the anchor.
    function _takeSeat(uint256 i) private {
        uint256 maxHolders = tranches[i].token.maxHolders();
        require(++books[i].subscribers < maxHolders, TooManySubscribers(maxHolders));
    }

    /// @dev After close the token keeps the places too, and an empty delivery gives one up.
    function _freeSeat(uint256 i, address investor) private {
        --books[i].subscribers;
        if (_closed) tranches[i].token.deliver(investor, 0);
    }

    function _requireWithinLimit(address investor) private view {
        if (!terms.regime.limitsInvestors) return;
        // slither-disable-next-line unused-return (the other fields set no limit)
        (,, bool accredited, uint64 wholeLimit,) = registry.records(investor);
        (uint256 amount, uint256 limit) = (_subscribed(investor), wholeLimit * _cashUnit);
        require(accredited || amount <= limit, InvestorLimitExceeded(amount, limit));
    }

    function _subscribed(address investor) private view returns (uint256) {
        uint104[2] storage amounts = _subscriptions[investor].amounts;
        return uint256(amounts[0]) + amounts[1];
    }

    function _crowdPart(uint256 i) private view returns (uint256) {
        return Math.min(books[i].subscribed, tranches[i].offered);
    }

    function _tokensDown(uint256 amount) private view returns (uint256) {
        return Math.mulDiv(amount, 1e18, terms.tokenPrice);
    }
}
