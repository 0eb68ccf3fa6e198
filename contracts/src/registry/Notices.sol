// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {TRANCHES} from "../common/Tranches.sol";
import {Appointments} from "../governance/Appointments.sol";
import {Registry} from "./Registry.sol";

/// @notice The public notice that comes before the transfer agent moves what is a holder's. The
/// holder can object, and the move then needs a quorum of reporters to uphold it. A project with a
/// notice period of zero has none of this.
contract Notices {
    /// @param by The contract that makes the move: a token for a forced transfer, and the registry
    /// for a wallet's recovery, which has no amount.
    struct Move {
        address by;
        address from;
        address to;
        uint256 amount;
    }

    /// @param ripeAt When the move can first be made; zero once the notice is retracted or used.
    /// @param subscribed What the holder had in escrow when it was given.
    struct Notice {
        uint64 number;
        uint48 ripeAt;
        uint128 subscribed;
    }

    /// @notice A notice that is not used within this time of its ripening lapses.
    uint256 public constant USE_WITHIN = 30 days;
    /// @notice An objection also covers later notices, so the agent cannot try until one is missed.
    uint256 public constant OBJECTION_LASTS = 365 days;

    Registry public immutable registry;
    Appointments public immutable appointments;
    uint32 public immutable period;

    uint64 public count;
    /// @notice The latest notice of each move, by keccak256(abi.encode(move)).
    mapping(bytes32 moveHash => Notice) public notices;
    mapping(address holder => uint256 time) public objectsUntil;

    event NoticeGiven(uint256 indexed number, Move move, uint256 ripeAt);
    event NoticeObjected(uint256 indexed number, address indexed holder);
    event NoticeRetracted(uint256 indexed number);
    event NoticeUsed(uint256 indexed number);

    error NotHeld(address holder, uint256 amount);
    error NotHolder(address caller);
    error NoNotice();
    error NoticeNotOver(uint256 until);
    error SubscribedSinceNotice(address holder);
    error HolderObjects(address holder);

    modifier onlyTransferAgent() {
        require(msg.sender == registry.transferAgent(), Registry.NotTransferAgent(msg.sender));
        _;
    }

    constructor(Registry registry_, Appointments appointments_, uint32 period_) {
        (registry, appointments, period) = (registry_, appointments_, period_);
    }

    /// @notice Gives notice of a move, in place of any earlier notice of the same.
    /// @dev The tokens must be there already, so that a notice cannot lie in wait for a buyer.
    function give(Move calldata move) external onlyTransferAgent {
        require(
            move.by == address(registry) || IERC20(move.by).balanceOf(move.from) >= move.amount,
            NotHeld(move.from, move.amount)
        );
        Notice memory notice =
            Notice(++count, uint48(block.timestamp) + period, _subscribed(move.from));
        notices[_hash(move)] = notice;
        emit NoticeGiven(notice.number, move, notice.ripeAt);
    }

    /// @notice Withdraws a notice.
    function retract(Move calldata move) external onlyTransferAgent {
        emit NoticeRetracted(_standing(move).number);
        notices[_hash(move)].ripeAt = 0;
    }

    /// @notice Stops a move of the caller's own tokens, unless the reporters uphold it. It counts
    /// even if the notice has ended, so the agent cannot dodge it by retracting just before.
    function object(Move calldata move) external {
        require(msg.sender == move.from, NotHolder(msg.sender));
        Notice memory notice = notices[_hash(move)];
        require(notice.number != 0, NoNotice());
        uint256 until = Math.max(block.timestamp + OBJECTION_LASTS, notice.ripeAt + USE_WITHIN);
        objectsUntil[msg.sender] = Math.max(objectsUntil[msg.sender], until);
        emit NoticeObjected(notice.number, msg.sender);
    }

    /// @notice Called by a token or the registry as it makes a move. A notice serves once.
    function use(address from, address to, uint256 amount) external {
        if (period == 0) return;
        Move memory move = Move(msg.sender, from, to, amount);
        Notice memory notice = _standing(move);
        require(block.timestamp >= notice.ripeAt, NoticeNotOver(notice.ripeAt));
        // A recovery takes the escrow too, so its notice must not lie in wait for a subscriber.
        require(
            msg.sender != address(registry) || _subscribed(from) <= notice.subscribed,
            SubscribedSinceNotice(from)
        );
        require(
            block.timestamp >= objectsUntil[from]
                || appointments.isAttested(rulingOn(notice.number)),
            HolderObjects(from)
        );
        notices[_hash(move)].ripeAt = 0;
        emit NoticeUsed(notice.number);
    }

    /// @notice What the reporters attest in order to uphold a notice.
    function rulingOn(uint256 number) public view returns (bytes32) {
        return keccak256(abi.encode(this, number));
    }

    function _standing(Move memory move) private view returns (Notice memory notice) {
        notice = notices[_hash(move)];
        require(notice.ripeAt != 0 && block.timestamp < notice.ripeAt + USE_WITHIN, NoNotice());
    }

    function _subscribed(address holder) private view returns (uint128 total) {
        uint104[TRANCHES] memory amounts = registry.offering().subscriptionsOf(holder);
        for (uint256 i = 0; i < TRANCHES; ++i) {
            total += amounts[i];
        }
    }

    function _hash(Move memory move) private pure returns (bytes32) {
        return keccak256(abi.encode(move));
    }
}
