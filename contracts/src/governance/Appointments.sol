// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {EnumerableSet} from "@openzeppelin/contracts/utils/structs/EnumerableSet.sol";
import {Registry} from "../registry/Registry.sol";

interface INoteDebt {
    function notesOutstanding() external view returns (bool);
}

/// @notice The reporters and the operator's payee: all that a vote can change. A change needs the
/// shareholders' approval, the noteholders' too while notes are outstanding, and then a delay.
contract Appointments {
    using EnumerableSet for EnumerableSet.AddressSet;

    /// @param version That of the slate which this one replaces, plus one. Approvals of a rival
    /// slate so lapse when either is enacted.
    struct Slate {
        uint256 version;
        address[] reporters;
        uint256 quorum;
        address operator;
    }

    uint256 public constant DELAY = 7 days;
    uint256 public constant MAX_REPORTERS = 15;

    Registry public immutable registry;
    INoteDebt public immutable waterfall;
    address public immutable shareGovernor;
    address public immutable noteGovernor;

    uint256 public version;
    uint256 public quorum;
    address public operator;
    mapping(bytes32 slateHash => mapping(address governor => uint256 time)) public approvedAt;
    EnumerableSet.AddressSet private _reporters;

    event Approved(address indexed governor, bytes32 indexed slateHash);
    event Appointed(Slate slate);

    error NotGovernor(address caller);
    error NotApproved(address governor);
    error DelayNotOver(uint256 until);
    error WrongVersion(uint256 stated, uint256 next);
    error InvalidQuorum(uint256 quorum, uint256 reporters);
    error InvalidAppointee(address account);
    error TooFewSignatures(uint256 count, uint256 quorum);
    error NotReporter(address signer);
    error SignersOutOfOrder(address signer);

    constructor(
        Registry registry_,
        INoteDebt waterfall_,
        address shareGovernor_,
        address noteGovernor_,
        Slate memory slate
    ) {
        (registry, waterfall) = (registry_, waterfall_);
        (shareGovernor, noteGovernor) = (shareGovernor_, noteGovernor_);
        _appoint(slate);
    }

    /// @notice Records that a class of holders has voted for `slate`.
    function approve(Slate calldata slate) external {
        require(msg.sender == shareGovernor || msg.sender == noteGovernor, NotGovernor(msg.sender));
        bytes32 slateHash = keccak256(abi.encode(slate));
        approvedAt[slateHash][msg.sender] = block.timestamp;
        emit Approved(msg.sender, slateHash);
    }

    /// @notice Puts an approved slate in place. Anyone may call it.
    function enact(Slate calldata slate) external {
        bytes32 slateHash = keccak256(abi.encode(slate));
        _requireApproval(slateHash, shareGovernor);
        if (waterfall.notesOutstanding()) _requireApproval(slateHash, noteGovernor);
        _appoint(slate);
    }

    /// @notice Reverts unless a quorum of distinct reporters, in ascending order, signed `digest`.
    function requireQuorum(bytes32 digest, bytes[] calldata signatures) external view {
        require(signatures.length >= quorum, TooFewSignatures(signatures.length, quorum));
        address previous = address(0);
        for (uint256 i = 0; i < signatures.length; ++i) {
            address signer = ECDSA.recoverCalldata(digest, signatures[i]);
            require(_reporters.contains(signer), NotReporter(signer));
            require(signer > previous, SignersOutOfOrder(signer));
            previous = signer;
        }
    }

    function reporters() external view returns (address[] memory) {
        return _reporters.values();
    }

    function _requireApproval(bytes32 slateHash, address governor) private view {
        uint256 time = approvedAt[slateHash][governor];
        require(time != 0, NotApproved(governor));
        require(block.timestamp >= time + DELAY, DelayNotOver(time + DELAY));
    }

    function _appoint(Slate memory slate) private {
        uint256 count = slate.reporters.length;
        require(slate.version == version + 1, WrongVersion(slate.version, version + 1));
        require(
            slate.quorum != 0 && slate.quorum <= count && count <= MAX_REPORTERS,
            InvalidQuorum(slate.quorum, count)
        );
        require(slate.operator != address(0), InvalidAppointee(slate.operator));

        (version, quorum, operator) = (slate.version, slate.quorum, slate.operator);
        _reporters.clear();
        for (uint256 i = 0; i < count; ++i) {
            address reporter = slate.reporters[i];
            // A reporter who was also the operator could sign its own costs.
            bool independent = reporter != slate.operator && !registry.holdsRole(reporter);
            require(independent, Registry.RolesNotSeparate(reporter));
            require(reporter != address(0) && _reporters.add(reporter), InvalidAppointee(reporter));
        }
        emit Appointed(slate);
    }
}
