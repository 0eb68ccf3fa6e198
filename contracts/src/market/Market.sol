// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {Signatures} from "../common/Signatures.sol";
import {NOTES, SHARES, TRANCHES} from "../common/Tranches.sol";
import {IERC7943} from "../token/IERC7943.sol";
import {SecurityToken} from "../token/SecurityToken.sol";
import {Waterfall} from "../waterfall/Waterfall.sol";

/// @notice Settles orders, signed or posted on its board: tokens against cash in one transaction.
/// It holds nothing and matches nothing, and the tokens' own rules decide who may trade.
contract Market is EIP712 {
    using SafeERC20 for IERC20;

    /// @param selling Whether the maker sells tokens or buys them.
    /// @param price Cash units for one whole token.
    /// @param salt Tells apart orders that are otherwise alike.
    struct Order {
        address maker;
        IERC20 token;
        bool selling;
        uint256 amount;
        uint256 price;
        uint256 expiry;
        uint256 salt;
    }

    /// @param paidPerToken What one token had paid when the order was stamped.
    /// @param running Whether periods were still to come then.
    struct Stamp {
        bool stamped;
        bool posted;
        bool running;
        uint232 paidPerToken;
    }

    bytes32 private constant TYPEHASH = keccak256(
        "Order(address maker,address token,bool selling,uint256 amount,uint256 price,"
        "uint256 expiry,uint256 salt)"
    );

    IERC20 public immutable cash;
    Waterfall public immutable waterfall;

    /// @notice How much of an order is filled. A cancelled order counts as filled.
    mapping(bytes32 orderHash => uint256) public filled;
    mapping(bytes32 orderHash => Stamp) public stamps;

    event Traded(
        bytes32 orderHash,
        address indexed seller,
        address indexed buyer,
        IERC20 token,
        uint256 amount,
        uint256 cost
    );
    event OrderPosted(bytes32 orderHash, address indexed maker, Order order);
    event OrderCancelled(bytes32 orderHash, address indexed maker);

    error NotListed(IERC20 token);
    error Repaid(IERC20 token);
    error NotPosted();
    error OrderExpired(uint256 expiry);
    error PriceUsedUp();
    error InvalidFill(uint256 amount, uint256 unfilled);
    error NotMaker(address caller);
    error OwnOrder();

    modifier onlyMaker(Order calldata order) {
        require(msg.sender == order.maker, NotMaker(msg.sender));
        _;
    }

    constructor(IERC20 cash_, Waterfall waterfall_) EIP712("Windshare Market", "1") {
        (cash, waterfall) = (cash_, waterfall_);
    }

    /// @notice From now on the order's price falls by what the token pays, so that no one can keep
    /// a payout and trade at the price from before it. An order that is never stamped keeps its
    /// price. Stamping it again does nothing.
    function stamp(Order calldata order) public onlyMaker(order) {
        _requireTradable(order.token);
        Stamp storage mark = stamps[hashOf(order)];
        if (mark.stamped) return;
        (mark.stamped, mark.paidPerToken) = (true, _paidPerToken(order));
        mark.running = waterfall.nextEnd() != 0;
    }

    /// @notice Stamps an order and puts it on the board, where it needs no signature. Only an
    /// admitted investor may.
    function post(Order calldata order) external {
        stamp(order);
        require(
            IERC7943(address(order.token)).canSend(msg.sender),
            IERC7943.ERC7943CannotSend(msg.sender)
        );
        bytes32 orderHash = hashOf(order);
        stamps[orderHash].posted = true;
        emit OrderPosted(orderHash, order.maker, order);
    }

    /// @notice Takes `amount` tokens of an order on the board.
    function take(Order calldata order, uint256 amount) external {
        require(stamps[hashOf(order)].posted, NotPosted());
        _trade(order, amount);
    }

    /// @notice Takes `amount` tokens of a signed order.
    function fill(Order calldata order, bytes calldata signature, uint256 amount) external {
        Signatures.requireSigned(order.maker, hashOf(order), signature);
        _trade(order, amount);
    }

    /// @notice Ends the caller's own order, whether signed or posted.
    function cancel(Order calldata order) external onlyMaker(order) {
        bytes32 orderHash = hashOf(order);
        filled[orderHash] = order.amount;
        emit OrderCancelled(orderHash, order.maker);
    }

    /// @notice The shares. `waterfall.tokens` lists all that can be traded.
    function shares() external view returns (IERC20) {
        return waterfall.tokens(SHARES);
    }

    /// @notice The senior notes.
    function notes() external view returns (IERC20) {
        return waterfall.tokens(NOTES);
    }

    /// @notice The order's price, less what a token has paid since it was stamped. It is zero if the
    /// project has ended since, with its last period or an abandoned build.
    function priceOf(Order calldata order) public view returns (uint256) {
        Stamp memory mark = stamps[hashOf(order)];
        if (!mark.stamped) return order.price;
        if (mark.running && waterfall.nextEnd() == 0) return 0;
        return Math.saturatingSub(order.price, _paidPerToken(order) - mark.paidPerToken);
    }

    /// @notice The EIP-712 digest that the maker signs.
    function hashOf(Order calldata order) public view returns (bytes32) {
        return _hashTypedDataV4(keccak256(abi.encode(TYPEHASH, order)));
    }

    /// @dev The cost is rounded in the maker's favour, so small fills cannot wear the price down.
    function _trade(Order calldata order, uint256 amount) private {
        bytes32 orderHash = hashOf(order);
        uint256 unfilled = order.amount - filled[orderHash];
        _requireTradable(order.token);
        require(block.timestamp <= order.expiry, OrderExpired(order.expiry));
        require(amount != 0 && amount <= unfilled, InvalidFill(amount, unfilled));
        require(msg.sender != order.maker, OwnOrder());
        uint256 price = priceOf(order);
        require(price != 0 || order.price == 0, PriceUsedUp());

        (address seller, address buyer, Math.Rounding rounding) = order.selling
            ? (order.maker, msg.sender, Math.Rounding.Ceil)
            : (msg.sender, order.maker, Math.Rounding.Floor);
        uint256 cost = Math.mulDiv(amount, price, 1e18, rounding);
        filled[orderHash] += amount;

        emit Traded(orderHash, seller, buyer, order.token, amount, cost);
        // slither-disable-start arbitrary-send-erc20 (the maker has signed or posted the order)
        order.token.safeTransferFrom(seller, buyer, amount);
        cash.safeTransferFrom(buyer, seller, cost);
        // slither-disable-end arbitrary-send-erc20
    }

    function _requireTradable(IERC20 token) private view {
        for (uint256 i = 0; i < TRANCHES; ++i) {
            if (address(waterfall.tokens(i)) != address(token)) continue;
            require(waterfall.isOutstanding(i), Repaid(token));
            return;
        }
        revert NotListed(token);
    }

    /// @dev The cast is safe: the token's accumulator is 1e18 times this, and fits in 256 bits.
    function _paidPerToken(Order calldata order) private view returns (uint232) {
        return uint232(SecurityToken(address(order.token)).paidPerTokenDown());
    }
}
