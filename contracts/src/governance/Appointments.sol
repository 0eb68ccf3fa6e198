// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {EnumerableSet} from "@openzeppelin/contracts/utils/structs/EnumerableSet.sol";
import {NOTES, SHARES, TRANCHES} from "../common/Tranches.sol";
import {Registry} from "../registry/Registry.sol";
import {Waterfall} from "../waterfall/Waterfall.sol";

/// @notice The reporters and the operator's payee: all that a vote can change. A change needs one
/// class of holders to back it, every class with a claim to let it pass, and then a delay.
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
    /// @notice How long an approval lasts, and a backing.
    uint256 public constant LAPSE = 60 days;
    uint256 public constant MAX_REPORTERS = 15;

    Registry public immutable registry;
    Waterfall public immutable waterfall;
    address[TRANCHES] public governors;

    uint256 public version;
    uint256 public quorum;
    address public operator;
    /// @notice When the delay began. Approving again extends an approval, and does not move this.
    mapping(bytes32 slateHash => mapping(address governor => uint256 time)) public approvedAt;
    mapping(bytes32 slateHash => mapping(address governor => uint256 time)) public approvedUntil;
    mapping(bytes32 slateHash => uint256 time) public backedUntil;
    mapping(bytes32 subject => mapping(address reporter => bool)) public hasAttested;
    EnumerableSet.AddressSet private _reporters;

    event Approved(address indexed governor, bytes32 indexed slateHash);
    event Appointed(Slate slate);
    event ReporterRotated(address indexed retired, address indexed successor);
    event Attested(address indexed reporter, bytes32 indexed subject);

    error NotGovernor(address caller);
    error NotApproved(address governor);
    error NotBacked();
    error DelayNotOver(uint256 until);
    error WrongVersion(uint256 stated, uint256 next);
    error InvalidQuorum(uint256 quorum, uint256 reporters);
    error InvalidAppointee(address account);
    error TooFewSignatures(uint256 count, uint256 quorum);
    error NotReporter(address signer);
    error SignersOutOfOrder(address signer);

    constructor(
        Registry registry_,
        Waterfall waterfall_,
        address[TRANCHES] memory governors_,
        Slate memory slate
    ) {
        (registry, waterfall, governors) = (registry_, waterfall_, governors_);
        // Only here: the issuer could block a later slate by making one of its reporters the agent.
        for (uint256 i = 0; i < slate.reporters.length; ++i) {
            _requireNoRole(slate.reporters[i]);
        }
        _appoint(slate);
    }

    /// @notice Records that a class of holders has let `slate` pass.
    function approve(Slate calldata slate) external {
        _requireGovernor();
        bytes32 slateHash = keccak256(abi.encode(slate));
        if (block.timestamp >= approvedUntil[slateHash][msg.sender]) {
            approvedAt[slateHash][msg.sender] = block.timestamp;
        }
        approvedUntil[slateHash][msg.sender] = block.timestamp + LAPSE;
        emit Approved(msg.sender, slateHash);
    }

    /// @notice Records that enough of a class voted for a slate, and did not merely keep silent.
    /// Notes that are repaid have no say.
    function back(bytes32 slateHash) external {
        if (!waterfall.isOutstanding(_requireGovernor())) return;
        backedUntil[slateHash] = block.timestamp + LAPSE;
    }

    /// @notice Puts an approved slate in place. Anyone may call it.
    function enact(Slate calldata slate) external {
        bytes32 slateHash = keccak256(abi.encode(slate));
        for (uint256 i = 0; i < TRANCHES; ++i) {
            if (waterfall.isOutstanding(i)) _requireApproval(slateHash, governors[i]);
        }
        require(block.timestamp < backedUntil[slateHash], NotBacked());
        _appoint(slate);
    }

    /// @notice Hands the calling reporter's place to another key. What the old key signed or
    /// attested no longer counts.
    function rotate(address successor) external {
        require(_reporters.remove(msg.sender), NotReporter(msg.sender));
        _requireNoRole(successor);
        _addReporter(successor);
        emit ReporterRotated(msg.sender, successor);
    }

    /// @notice Gives the calling reporter's word for a stage of the build, or for a notice.
    function attest(bytes32 subject) external {
        require(_reporters.contains(msg.sender), NotReporter(msg.sender));
        hasAttested[subject][msg.sender] = true;
        emit Attested(msg.sender, subject);
    }

    /// @notice Whether a quorum of the reporters now in office has attested `subject`.
    function isAttested(bytes32 subject) external view returns (bool) {
        uint256 count = 0;
        for (uint256 i = 0; i < _reporters.length(); ++i) {
            if (hasAttested[subject][_reporters.at(i)]) ++count;
        }
        return count >= quorum;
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

    /// @notice The reporters now in office, in no fixed order.
    function reporters() external view returns (address[] memory) {
        return _reporters.values();
    }

    /// @notice Where the shareholders vote. `governors` has every class's.
    function shareGovernor() external view returns (address) {
        return governors[SHARES];
    }

    /// @notice Where the holders of the senior notes vote.
    function noteGovernor() external view returns (address) {
        return governors[NOTES];
    }

    function _requireGovernor() private view returns (uint256 tranche) {
        for (; tranche < TRANCHES; ++tranche) {
            if (msg.sender == governors[tranche]) return tranche;
        }
        revert NotGovernor(msg.sender);
    }

    function _requireApproval(bytes32 slateHash, address governor) private view {
        require(block.timestamp < approvedUntil[slateHash][governor], NotApproved(governor));
        uint256 ripeAt = approvedAt[slateHash][governor] + DELAY;
        require(block.timestamp >= ripeAt, DelayNotOver(ripeAt));
    }

    function _requireNoRole(address reporter) private view {
        require(!registry.holdsRole(reporter), Registry.RolesNotSeparate(reporter));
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
            _addReporter(slate.reporters[i]);
        }
        emit Appointed(slate);
    }

    function _addReporter(address reporter) private {
        // A reporter who was also the operator could sign its own costs.
        require(reporter != operator, Registry.RolesNotSeparate(reporter));
        require(reporter != address(0) && _reporters.add(reporter), InvalidAppointee(reporter));
    }
}
