// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {SignatureChecker} from "@openzeppelin/contracts/utils/cryptography/SignatureChecker.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";

/// @notice Settles signed orders: tokens against cash in one transaction. It holds nothing, and the
/// tokens' own rules decide who may trade.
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

    bytes32 private constant TYPEHASH = keccak256(
        "Order(address maker,address token,bool selling,uint256 amount,uint256 price,"
        "uint256 expiry,uint256 salt)"
    );

    IERC20 public immutable cash;
    IERC20 public immutable shares;
    IERC20 public immutable notes;

    /// @notice How much of an order is filled. A cancelled order counts as filled.
    mapping(bytes32 orderHash => uint256) public filled;

    event Traded(
        bytes32 orderHash,
        address indexed seller,
        address indexed buyer,
        IERC20 token,
        uint256 amount,
        uint256 cost
    );
    event OrderCancelled(bytes32 orderHash, address indexed maker);

    error NotListed(IERC20 token);
    error OrderExpired(uint256 expiry);
    error InvalidSignature(address maker);
    error InvalidFill(uint256 amount, uint256 unfilled);
    error NotMaker(address caller);
    error OwnOrder();

    constructor(IERC20 cash_, IERC20 shares_, IERC20 notes_) EIP712("Windshare Market", "1") {
        (cash, shares, notes) = (cash_, shares_, notes_);
    }

    /// @notice Takes `amount` tokens of an order. The cost is rounded in the maker's favour, so
    /// small fills cannot wear the price down.
    function fill(Order calldata order, bytes calldata signature, uint256 amount) external {
        bytes32 orderHash = hashOf(order);
        uint256 unfilled = order.amount - filled[orderHash];
        address token = address(order.token);
        require(token == address(shares) || token == address(notes), NotListed(order.token));
        require(block.timestamp <= order.expiry, OrderExpired(order.expiry));
        require(amount != 0 && amount <= unfilled, InvalidFill(amount, unfilled));
        require(msg.sender != order.maker, OwnOrder());
        require(
            SignatureChecker.isValidSignatureNow(order.maker, orderHash, signature),
            InvalidSignature(order.maker)
        );

        (address seller, address buyer, Math.Rounding rounding) = order.selling
            ? (order.maker, msg.sender, Math.Rounding.Ceil)
            : (msg.sender, order.maker, Math.Rounding.Floor);
        uint256 cost = Math.mulDiv(amount, order.price, 1e18, rounding);
        filled[orderHash] += amount;

        emit Traded(orderHash, seller, buyer, order.token, amount, cost);
        order.token.safeTransferFrom(seller, buyer, amount);
        cash.safeTransferFrom(buyer, seller, cost);
    }

    function cancel(Order calldata order) external {
        require(msg.sender == order.maker, NotMaker(msg.sender));
        bytes32 orderHash = hashOf(order);
        filled[orderHash] = order.amount;
        emit OrderCancelled(orderHash, order.maker);
    }

    /// @notice The EIP-712 digest that the maker signs.
    function hashOf(Order calldata order) public view returns (bytes32) {
        return _hashTypedDataV4(keccak256(abi.encode(TYPEHASH, order)));
    }
}
