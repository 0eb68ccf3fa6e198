// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Governor} from "@openzeppelin/contracts/governance/Governor.sol";
import {
    GovernorCountingSimple
} from "@openzeppelin/contracts/governance/extensions/GovernorCountingSimple.sol";
import {GovernorVotes} from "@openzeppelin/contracts/governance/extensions/GovernorVotes.sol";
import {Bytes} from "@openzeppelin/contracts/utils/Bytes.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {Registry} from "../registry/Registry.sol";
import {SecurityToken} from "../token/SecurityToken.sol";
import {Appointments} from "./Appointments.sol";

/// @notice The vote of one class of holders on a slate, deployed once for each token. Any class can
/// veto. The shareholders must also vote for it, while for noteholders silence is consent. When
/// settlement has stalled, a few holders of any class can carry a slate that no class vetoes.
contract HolderGovernor is GovernorCountingSimple, GovernorVotes {
    /// @notice A vote that has passed expires if it is not recorded within this time.
    uint256 public constant EXECUTE_WITHIN = 30 days;

    Registry public immutable registry;
    Appointments public immutable appointments;
    /// @notice Whether this is the shareholders' governor.
    bool public immutable leads;

    /// @notice Whether settlement had stalled when the proposal was made.
    mapping(uint256 proposalId => bool) public isRescue;
    /// @notice Those of the votes against a proposal that were cast by `castVoteAgainstAll`.
    mapping(uint256 proposalId => uint256) public votesAgainstAll;
    /// @notice When such votes last made up a veto.
    uint256 public vetoedAllAt;

    error NotIssued();
    error NotASlate();

    constructor(
        string memory name_,
        SecurityToken token_,
        Registry registry_,
        Appointments appointments_,
        bool leads_
    ) Governor(name_) GovernorVotes(token_) {
        (registry, appointments, leads) = (registry_, appointments_, leads_);
    }

    /// @notice Votes against a proposal. When a minority has done it this way, every proposal made
    /// by then and not yet recorded is defeated too, so a flood of them needs only the one vote.
    function castVoteAgainstAll(uint256 proposalId) external returns (uint256 weight) {
        weight = castVote(proposalId, uint8(VoteType.Against));
        uint256 earlier = votesAgainstAll[proposalId];
        votesAgainstAll[proposalId] = earlier + weight;
        if (earlier < minority() && earlier + weight >= minority()) vetoedAllAt = block.timestamp;
    }

    /// @notice Time for holders to delegate, which they must do, if only to themselves, to vote.
    function votingDelay() public pure override returns (uint256) {
        return 2 days;
    }

    /// @notice How long voting stays open.
    function votingPeriod() public pure override returns (uint256) {
        return 7 days;
    }

    /// @notice A fifth of the supply.
    function quorum(uint256 timepoint) public view override returns (uint256) {
        return token().getPastTotalSupply(timepoint) / 5;
    }

    /// @notice The votes that veto a slate, or carry a rescue: a fifth of what the crowd bought at
    /// close, or of the supply if it bought none. No number of votes for a slate outweighs them, so
    /// a sponsor gains nothing by spreading its tokens over more wallets.
    function minority() public view returns (uint256) {
        SecurityToken security = SecurityToken(address(token()));
        uint256 crowd = security.crowdSupply();
        return Math.ceilDiv(crowd == 0 ? security.totalSupply() : crowd, 5);
    }

    /// @notice Whether the votes for a proposal are enough to carry it, unless it is vetoed.
    function isBacked(uint256 proposalId) public view returns (bool) {
        (, uint256 inFavour,) = proposalVotes(proposalId);
        if (!super._voteSucceeded(proposalId)) return false;
        if (isRescue[proposalId] && inFavour >= minority()) return true;
        return leads && super._quorumReached(proposalId);
    }

    /// @notice As OpenZeppelin's, but a vote that has passed can expire.
    function state(uint256 proposalId) public view override returns (ProposalState current) {
        current = super.state(proposalId);
        bool stale = block.timestamp > proposalDeadline(proposalId) + EXECUTE_WITHIN;
        if (current == ProposalState.Succeeded && stale) return ProposalState.Expired;
    }

    function _quorumReached(uint256 proposalId)
        internal
        view
        override(Governor, GovernorCountingSimple)
        returns (bool)
    {
        return !leads || isRescue[proposalId] || isBacked(proposalId);
    }

    function _voteSucceeded(uint256 proposalId)
        internal
        view
        override(Governor, GovernorCountingSimple)
        returns (bool)
    {
        (uint256 against,,) = proposalVotes(proposalId);
        return against < minority() && proposalSnapshot(proposalId) - votingDelay() > vetoedAllAt;
    }

    /// @dev Since silence can be consent, a proposal must be plain to see: one call of `approve`, in
    /// its usual encoding, for the next slate, put to a class that has holders to object.
    function _propose(
        address[] memory targets,
        uint256[] memory values,
        bytes[] memory calldatas,
        string memory description,
        address proposer
    ) internal override returns (uint256 proposalId) {
        require(minority() != 0, NotIssued());
        proposalId = super._propose(targets, values, calldatas, description, proposer);
        require(
            targets.length == 1 && targets[0] == address(appointments) && values[0] == 0,
            NotASlate()
        );
        Appointments.Slate memory slate =
            abi.decode(Bytes.slice(calldatas[0], 4), (Appointments.Slate));
        require(Bytes.equal(calldatas[0], abi.encodeCall(Appointments.approve, slate)), NotASlate());
        uint256 next = appointments.version() + 1;
        require(slate.version == next, Appointments.WrongVersion(slate.version, next));
        isRescue[proposalId] = appointments.waterfall().isStalled();
    }

    function _executeOperations(
        uint256 proposalId,
        address[] memory targets,
        uint256[] memory values,
        bytes[] memory calldatas,
        bytes32 descriptionHash
    ) internal override {
        super._executeOperations(proposalId, targets, values, calldatas, descriptionHash);
        if (isBacked(proposalId)) appointments.back(keccak256(Bytes.slice(calldatas[0], 4)));
    }

    /// @dev Votes are counted as of a past moment, when a wallet since lost may have held them.
    function _castVote(
        uint256 proposalId,
        address account,
        uint8 support,
        string memory reason,
        bytes memory params
    ) internal override returns (uint256) {
        require(!registry.isRetired(account), Registry.WalletRetired(account));
        return super._castVote(proposalId, account, support, reason, params);
    }
}
