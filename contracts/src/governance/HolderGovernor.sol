// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Governor} from "@openzeppelin/contracts/governance/Governor.sol";
import {
    GovernorCountingSimple
} from "@openzeppelin/contracts/governance/extensions/GovernorCountingSimple.sol";
import {GovernorVotes} from "@openzeppelin/contracts/governance/extensions/GovernorVotes.sol";
import {IVotes} from "@openzeppelin/contracts/governance/utils/IVotes.sol";
import {Registry} from "../registry/Registry.sol";

/// @notice The vote of one class of holders, deployed once for shares and once for notes. Only
/// `Appointments` heeds it, so no vote reaches the schedule or the cash.
contract HolderGovernor is GovernorCountingSimple, GovernorVotes {
    Registry public immutable registry;

    constructor(string memory name_, IVotes token_, Registry registry_)
        Governor(name_)
        GovernorVotes(token_)
    {
        registry = registry_;
    }

    /// @notice Time for holders to delegate, which they must do, if only to themselves, to vote.
    function votingDelay() public pure override returns (uint256) {
        return 2 days;
    }

    function votingPeriod() public pure override returns (uint256) {
        return 7 days;
    }

    /// @notice A fifth of the supply.
    function quorum(uint256 timepoint) public view override returns (uint256) {
        return token().getPastTotalSupply(timepoint) / 5;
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
