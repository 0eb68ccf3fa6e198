// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20Metadata} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Metadata.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {Nonces} from "@openzeppelin/contracts/utils/Nonces.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {Time} from "@openzeppelin/contracts/utils/types/Time.sol";
import {Batch} from "../common/Batch.sol";
import {Signatures} from "../common/Signatures.sol";
import {JUNIOR, NOTES, SHARES, TRANCHES} from "../common/Tranches.sol";
import {IRecoverable} from "../registry/IRecoverable.sol";
import {Registry} from "../registry/Registry.sol";
import {SecurityToken} from "../token/SecurityToken.sol";
import {Waterfall} from "../waterfall/Waterfall.sol";
import {Construction} from "./Construction.sol";
import {IERC3009} from "./IERC3009.sol";
import {Regime} from "./Regime.sol";
import {Subscription, Subscriptions} from "./Subscriptions.sol";

/// @notice Sells the tokens for cash held in escrow. The crowd is offered a slice of each, and an
/// anchor (the sponsor or the lender) takes the rest. Either the whole project is funded or
/// everyone is refunded. No step loops over the investors.
/// @dev Amounts are cash unless they are called tokens.
contract Offering is IRecoverable, EIP712, Nonces, Batch {
    using SafeCast for uint256;
    using SafeERC20 for IERC20Metadata;
    using Subscriptions for Subscription;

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

    /// @notice An EIP-3009 payment of a subscription's total to this contract. Its nonce is
    /// keccak256(abi.encode(amounts, salt)), so the one signature also fixes what it buys.
    struct Payment {
        uint256 validBefore;
        bytes32 salt;
        uint8 v;
        bytes32 r;
        bytes32 s;
    }

    /// @notice A raise that met its minimum fails all the same if it is not closed within this time.
    uint256 public constant CLOSING_WINDOW = 30 days;
    bytes32 private constant CANCEL_TYPEHASH =
        keccak256("Cancel(address investor,uint256 subscribed,uint256 nonce,uint256 expiry)");

    IERC20Metadata public immutable cash;
    Registry public immutable registry;
    Waterfall public immutable waterfall;
    Construction public immutable construction;
    uint256 private immutable _cashUnit;

    Terms public terms;
    Tranche[TRANCHES] public tranches;
    Book[TRANCHES] public books;
    uint48 public deadline;
    bool private _closed;
    /// @notice Proceeds that wait for a stage of the build to be certified.
    uint256 public undrawn;
    /// @notice Proceeds that whoever is the issuer can withdraw.
    uint256 public drawn;
    mapping(address investor => Subscription) private _subscriptions;
    mapping(address account => uint256) private _credit;

    event Opened(uint256 deadline);
    event Subscribed(address indexed investor, uint256 shares, uint256 notes);
    /// @dev It follows a `Subscribed`, which has no place for the third token.
    event SubscribedJunior(address indexed investor, uint256 junior);
    event Cancelled(address indexed investor);
    event Rejected(address indexed investor);
    event Committed(address indexed anchor, uint256 tranche, uint256 amount);
    event Closed(uint256 crowdShares, uint256 crowdNotes, uint256 reserve, uint256 proceeds);
    event Allotted(address indexed investor, uint256 tranche, uint256 cost, uint256 excess);
    event Withdrawn(address indexed account, uint256 amount);

    error WrongPhase(Phase phase);
    error NotIssuer(address caller);
    error NotAnchor(address caller);
    error NotRegistry(address caller);
    error NotConstruction(address caller);
    error NotAdmitted(address investor);
    error NotOffered(uint256 tranche);
    error RaiseCapExceeded(uint256 offered, uint256 cap);
    error DurationTooShort(uint256 duration, uint256 minimum);
    error TicketTooSmall(uint256 amount, uint256 minimum);
    error InvestorLimitExceeded(uint256 amount, uint256 limit);
    error TooManySubscribers(uint256 maxHolders);
    error PaymentNotMade();
    error SignatureExpired(uint256 expiry);
    error CancellationClosed();
    error NothingSubscribed(address investor);
    error WithdrawalsStillOpen(uint256 until);
    error AnchorShort(uint256 tranche, uint256 committed, uint256 needed);

    modifier during(Phase expected) {
        require(phase() == expected, WrongPhase(phase()));
        _;
    }

    modifier beforeClose() {
        Phase current = phase();
        require(current == Phase.Open || current == Phase.Closing, WrongPhase(current));
        _;
    }

    modifier onlyConstruction() {
        require(msg.sender == address(construction), NotConstruction(msg.sender));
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
        Construction construction_,
        Tranche[TRANCHES] memory tranches_,
        Terms memory terms_
    ) EIP712("Windshare Offering", "1") {
        Regime memory regime = terms_.regime;
        require(
            terms_.duration >= regime.minimumDuration,
            DurationTooShort(terms_.duration, regime.minimumDuration)
        );
        uint256 offered = 0;
        for (uint256 i = 0; i < TRANCHES; ++i) {
            Tranche memory tranche = tranches_[i];
            require(
                tranche.offered <= tranche.size, RaiseCapExceeded(tranche.offered, tranche.size)
            );
            require(tranche.anchor != address(0), Registry.InvalidWallet(tranche.anchor));
            tranches[i] = tranche;
            offered += tranche.offered;
        }
        require(offered <= regime.raiseCap, RaiseCapExceeded(offered, regime.raiseCap));
        (cash, registry, terms) = (cash_, registry_, terms_);
        (waterfall, construction) = (waterfall_, construction_);
        _cashUnit = 10 ** cash_.decimals();
    }

    /// @notice Starts the offering's clock.
    function open() external during(Phase.Pending) {
        require(msg.sender == registry.owner(), NotIssuer(msg.sender));
        deadline = Time.timestamp() + terms.duration;
        emit Opened(deadline);
    }

    /// @notice As `subscribeAll`, for shares and notes alone.
    function subscribe(address investor, uint104[2] calldata amounts) external {
        subscribeAll(investor, [amounts[SHARES], amounts[NOTES], 0]);
    }

    /// @notice Puts the caller's cash in escrow for `investor`, adding to any earlier subscription.
    function subscribeAll(address investor, uint104[TRANCHES] memory amounts)
        public
        onBehalfOf(investor)
    {
        cash.safeTransferFrom(msg.sender, address(this), _subscribe(investor, amounts));
    }

    /// @notice Subscribes with a payment that the investor has signed. Anyone may relay it, and
    /// the stablecoin refuses it if it is altered, or has been used.
    // slither-disable-next-line reentrancy-balance (the stablecoin makes no callbacks)
    function subscribeSigned(
        address investor,
        uint104[TRANCHES] memory amounts,
        Payment calldata payment
    ) external {
        uint256 amount = _subscribe(investor, amounts);
        uint256 expected = cash.balanceOf(address(this)) + amount;
        _collect(investor, amount, keccak256(abi.encode(amounts, payment.salt)), payment);
        // A coin without EIP-3009 may accept the call and do nothing.
        require(cash.balanceOf(address(this)) >= expected, PaymentNotMade());
    }

    /// @notice Cancels the caller's whole subscription, while the regime allows, and refunds it.
    function cancel() external {
        _cancel(msg.sender);
    }

    /// @notice As `cancel`, on the investor's signature. Anyone may relay it.
    function cancelSigned(address investor, uint256 expiry, bytes calldata signature) external {
        require(block.timestamp <= expiry, SignatureExpired(expiry));
        bytes32 message = keccak256(
            abi.encode(CANCEL_TYPEHASH, investor, _subscribed(investor), nonces(investor), expiry)
        );
        Signatures.requireSigned(investor, _hashTypedDataV4(message), signature);
        _cancel(investor);
    }

    /// @notice As the transfer agent, turns a subscription down. Its cash can then be withdrawn.
    function reject(address investor) external beforeClose {
        require(msg.sender == registry.transferAgent(), Registry.NotTransferAgent(msg.sender));
        require(_subscribed(investor) != 0, NothingSubscribed(investor));
        _unwind(investor);
        emit Rejected(investor);
    }

    /// @notice Puts an anchor's cash in escrow. What the tranche does not need is returned at close.
    function commit(uint256 tranche, uint128 amount) external beforeClose {
        require(msg.sender == tranches[tranche].anchor, NotAnchor(msg.sender));
        require(tranches[tranche].size != 0, NotOffered(tranche));
        require(registry.isAdmitted(msg.sender), NotAdmitted(msg.sender));

        books[tranche].committed += amount;
        emit Committed(msg.sender, tranche, amount);
        cash.safeTransferFrom(msg.sender, address(this), amount);
    }

    /// @notice Financial close, which anyone may trigger: mints the tokens, funds the opening
    /// reserve and keeps the rest for the issuer, at once or by the stages of the build.
    // slither-disable-next-line reentrancy-no-eth (the tokens are ours and call no one)
    function close() external during(Phase.Closing) {
        require(block.timestamp >= closesFrom(), WithdrawalsStillOpen(closesFrom()));

        _closed = true;
        uint256 reserve = waterfall.openingReserve();
        uint256 raised = 0;
        for (uint256 i = 0; i < TRANCHES; ++i) {
            raised += tranches[i].size;
        }
        if (construction.isComplete()) drawn = raised - reserve;
        else undrawn = raised - reserve;
        emit Closed(_crowdPart(SHARES), _crowdPart(NOTES), reserve, raised - reserve);

        for (uint256 i = 0; i < TRANCHES; ++i) {
            if (tranches[i].size != 0) _issue(i);
        }
        cash.safeTransfer(address(waterfall), reserve);
        waterfall.start();
    }

    /// @notice Gives subscribers their tokens, pro rata where the crowd asked for more than it was
    /// offered, and credits them the excess. Anyone may call it; a second call does nothing.
    // slither-disable-next-line reentrancy-no-eth (the tokens are ours and call no one)
    function deliver(address[] calldata investors) external during(Phase.Closed) {
        for (uint256 i = 0; i < investors.length; ++i) {
            address investor = investors[i];
            uint104[TRANCHES] memory amounts = _subscriptions[investor].take();
            for (uint256 tranche = 0; tranche < TRANCHES; ++tranche) {
                if (amounts[tranche] != 0) _deliver(investor, tranche, amounts[tranche]);
            }
        }
    }

    /// @notice Called for a stage of the build that is certified.
    function draw(uint256 amount) external onlyConstruction {
        undrawn -= amount;
        drawn += amount;
    }

    /// @notice Called when the build is abandoned.
    function returnUndrawn() external onlyConstruction {
        uint256 amount = undrawn;
        undrawn = 0;
        cash.safeTransfer(address(waterfall), amount);
    }

    /// @notice Pays `account` all that it can take out of escrow.
    function withdraw(address account) external onBehalfOf(account) {
        if (phase() == Phase.Failed) {
            _unwind(account);
            for (uint256 i = 0; i < TRANCHES; ++i) {
                if (tranches[i].anchor != account) continue;
                _credit[account] += books[i].committed;
                books[i].committed = 0;
            }
        }
        if (drawn != 0 && account == registry.owner()) {
            _credit[account] += drawn;
            drawn = 0;
        }
        _withdraw(account);
    }

    /// @inheritdoc IRecoverable
    // slither-disable-next-line reentrancy-no-eth (the tokens are ours and call no one)
    function recover(address lost, address replacement) external {
        require(msg.sender == address(registry), NotRegistry(msg.sender));
        uint256 until = Math.max(_withdrawsUntil(lost), _withdrawsUntil(replacement));
        uint104[TRANCHES] memory from = _subscriptions[lost].take();
        uint104[TRANCHES] memory to = _subscriptions[replacement].amounts();
        for (uint256 i = 0; i < TRANCHES; ++i) {
            if (tranches[i].anchor == lost) tranches[i].anchor = replacement;
            if (from[i] == 0) continue;
            if (to[i] != 0) _freeSeat(i);
            to[i] += from[i];
        }
        _subscriptions[replacement].set(to, until.toUint48());
        _credit[replacement] += _credit[lost];
        delete _credit[lost];
    }

    /// @notice Refunds open by the clock alone: no one has to declare the raise failed.
    function phase() public view returns (Phase) {
        if (_closed) return Phase.Closed;
        if (deadline == 0) return Phase.Pending;
        if (block.timestamp < deadline) return Phase.Open;
        uint256 fromCrowd = 0;
        for (uint256 i = 0; i < TRANCHES; ++i) {
            fromCrowd += _crowdPart(i);
        }
        bool inTime = block.timestamp < closesFrom() + CLOSING_WINDOW;
        return fromCrowd >= terms.minimumRaise && inTime ? Phase.Closing : Phase.Failed;
    }

    /// @notice The first moment of close, when the last subscriber can no longer withdraw.
    function closesFrom() public view returns (uint256) {
        return uint256(deadline) + terms.regime.withdrawalWindow;
    }

    /// @notice What `investor` has in escrow for each token, until it is delivered or refunded.
    function subscriptionsOf(address investor) external view returns (uint104[TRANCHES] memory) {
        return _subscriptions[investor].amounts();
    }

    /// @notice As `subscriptionsOf`, for shares and notes alone.
    function subscriptionOf(address investor) external view returns (uint104[2] memory) {
        uint104[TRANCHES] memory amounts = _subscriptions[investor].amounts();
        return [amounts[SHARES], amounts[NOTES]];
    }

    /// @notice The moment from which `investor` can no longer cancel.
    function cancelsUntil(address investor) public view returns (uint256) {
        uint256 forAll = Math.saturatingSub(deadline, terms.regime.cancelCutoff);
        return Math.max(forAll, _withdrawsUntil(investor));
    }

    /// @notice What `withdraw` would pay now.
    function withdrawable(address account) external view returns (uint256 amount) {
        amount = _credit[account] + (account == registry.owner() ? drawn : 0);
        if (phase() != Phase.Failed) return amount;
        amount += _subscribed(account);
        for (uint256 i = 0; i < TRANCHES; ++i) {
            if (tranches[i].anchor == account) amount += books[i].committed;
        }
    }

    function _subscribe(address investor, uint104[TRANCHES] memory amounts)
        private
        during(Phase.Open)
        returns (uint256 amount)
    {
        amount = _total(amounts);
        uint256 least = Math.max(terms.minimumTicket, 1);
        require(amount >= least, TicketTooSmall(amount, least));
        Subscription storage subscription = _subscriptions[investor];
        uint104[TRANCHES] memory held = subscription.amounts();
        _requireAllowed(investor, _total(held) + amount);

        for (uint256 i = 0; i < TRANCHES; ++i) {
            uint104 more = amounts[i];
            if (more == 0) continue;
            _book(i, more, held[i] == 0);
            held[i] += more;
        }
        uint32 window = terms.regime.withdrawalWindow;
        subscription.set(held, window == 0 ? 0 : Time.timestamp() + window);

        emit Subscribed(investor, amounts[SHARES], amounts[NOTES]);
        if (amounts[JUNIOR] != 0) emit SubscribedJunior(investor, amounts[JUNIOR]);
    }

    function _collect(address from, uint256 amount, bytes32 nonce, Payment calldata p) private {
        IERC3009(address(cash))
            .receiveWithAuthorization(
                from, address(this), amount, 0, p.validBefore, nonce, p.v, p.r, p.s
            );
    }

    function _cancel(address investor) private beforeClose {
        require(_subscribed(investor) != 0, NothingSubscribed(investor));
        require(block.timestamp < cancelsUntil(investor), CancellationClosed());
        // A cancellation that was signed and not relayed must not undo the next subscription.
        _useNonce(investor);
        _unwind(investor);
        emit Cancelled(investor);
        _withdraw(investor);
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
        tranche.token.issue(supply, book.tokens, book.subscribers + 1, lockupEnd);
        tranche.token.deliver(tranche.anchor, supply - book.tokens);
    }

    /// @dev Each subscriber takes their part, rounded down, of what is left. The last one takes all
    /// that is left, so nothing stays behind.
    function _deliver(address investor, uint256 i, uint104 amount) private {
        Book storage book = books[i];
        (uint128 subscribed, uint32 subscribers) = (book.subscribed, book.subscribers);
        uint256 tokens = Math.mulDiv(book.tokens, amount, subscribed);
        uint256 excess = book.excess;
        if (excess != 0) {
            excess = Math.mulDiv(excess, amount, subscribed);
            book.excess -= excess.toUint128();
            _credit[investor] += excess;
        }
        // The book counts this subscription, so each part is at most its whole.
        unchecked {
            (book.subscribed, book.subscribers) = (subscribed - amount, subscribers - 1);
            book.tokens -= tokens;
            emit Allotted(investor, i, amount - excess, excess);
        }
        tranches[i].token.deliver(investor, tokens);
    }

    /// @dev Turns a subscription back into cash that the investor can withdraw.
    function _unwind(address investor) private {
        uint104[TRANCHES] memory amounts = _subscriptions[investor].take();
        for (uint256 i = 0; i < TRANCHES; ++i) {
            uint104 amount = amounts[i];
            if (amount == 0) continue;
            books[i].subscribed -= amount;
            --books[i].subscribers;
            _credit[investor] += amount;
        }
    }

    function _withdraw(address account) private {
        uint256 amount = _credit[account];
        if (amount == 0) return;
        delete _credit[account];
        emit Withdrawn(account, amount);
        cash.safeTransfer(account, amount);
    }

    /// @dev One seat under the holder cap is kept for the anchor.
    function _book(uint256 i, uint104 amount, bool takesSeat) private {
        (Tranche storage tranche, Book storage book) = (tranches[i], books[i]);
        require(tranche.offered != 0, NotOffered(i));
        (uint128 subscribed, uint32 subscribers) = (book.subscribed + amount, book.subscribers);
        if (takesSeat) {
            uint256 maxHolders = tranche.token.maxHolders();
            require(++subscribers < maxHolders, TooManySubscribers(maxHolders));
        }
        (book.subscribed, book.subscribers) = (subscribed, subscribers);
    }

    /// @dev After close the token keeps the seats too.
    function _freeSeat(uint256 i) private {
        --books[i].subscribers;
        if (_closed) tranches[i].token.freeSeat();
    }

    function _requireAllowed(address investor, uint256 amount) private view {
        // slither-disable-next-line unused-return (the other fields set no limit)
        (uint40 expiry,, bool accredited, uint64 wholeLimit,) = registry.records(investor);
        require(block.timestamp < expiry, NotAdmitted(investor));
        if (accredited || !terms.regime.limitsInvestors) return;
        uint256 limit = wholeLimit * _cashUnit;
        require(amount <= limit, InvestorLimitExceeded(amount, limit));
    }

    function _withdrawsUntil(address investor) private view returns (uint256) {
        return _subscriptions[investor].slot.withdrawsUntil;
    }

    function _subscribed(address investor) private view returns (uint256) {
        return _total(_subscriptions[investor].amounts());
    }

    function _total(uint104[TRANCHES] memory amounts) private pure returns (uint256) {
        // Three numbers of 104 bits cannot overflow.
        unchecked {
            return uint256(amounts[SHARES]) + amounts[NOTES] + amounts[JUNIOR];
        }
    }

    function _crowdPart(uint256 i) private view returns (uint256) {
        return Math.min(books[i].subscribed, tranches[i].offered);
    }

    function _tokensDown(uint256 amount) private view returns (uint256) {
        return Math.mulDiv(amount, 1e18, terms.tokenPrice);
    }
}
