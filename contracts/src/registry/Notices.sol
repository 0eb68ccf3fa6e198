// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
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

    /// @param ripeAt When the move can first be made.
    struct Notice {
        uint64 number;
        uint48 ripeAt;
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
        Notice memory notice = Notice(++count, uint48(block.timestamp) + period);
        notices[_hash(move)] = notice;
        emit NoticeGiven(notice.number, move, notice.ripeAt);
    }

    /// @notice Withdraws a notice.
    function retract(Move calldata move) external onlyTransferAgent {
        emit NoticeRetracted(_standing(move).number);
        delete notices[_hash(move)];
    }

    /// @notice Stops a move of the caller's own tokens, unless the reporters uphold it.
    function object(Move calldata move) external {
        require(msg.sender == move.from, NotHolder(msg.sender));
        objectsUntil[msg.sender] = block.timestamp + OBJECTION_LASTS;
        emit NoticeObjected(_standing(move).number, msg.sender);
    }

    /// @notice Called by a token or the registry as it makes a move. A notice serves once.
    function use(address from, address to, uint256 amount) external {
        if (period == 0) return;
        Move memory move = Move(msg.sender, from, to, amount);
        Notice memory notice = _standing(move);
        require(block.timestamp >= notice.ripeAt, NoticeNotOver(notice.ripeAt));
        require(
            block.timestamp >= objectsUntil[from]
                || appointments.isAttested(rulingOn(notice.number)),
            HolderObjects(from)
        );
        delete notices[_hash(move)];
        emit NoticeUsed(notice.number);
    }

    /// @notice What the reporters attest in order to uphold a notice.
    function rulingOn(uint256 number) public view returns (bytes32) {
        return keccak256(abi.encode(this, number));
    }

    function _standing(Move memory move) private view returns (Notice memory notice) {
        notice = notices[_hash(move)];
        require(notice.number != 0 && block.timestamp < notice.ripeAt + USE_WITHIN, NoNotice());
    }

    function _hash(Move memory move) private pure returns (bytes32) {
        return keccak256(abi.encode(move));
    }
}
