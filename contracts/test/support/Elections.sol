// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IGovernor} from "@openzeppelin/contracts/governance/IGovernor.sol";
import {SHARES, TRANCHES} from "../../src/common/Tranches.sol";
import {Appointments} from "../../src/governance/Appointments.sol";
import {Operations} from "./Operations.sol";
import {vm} from "./Vm.sol";

/// @notice The holders' votes on `slate`.
abstract contract Elections is Operations {
    uint8 internal constant AGAINST = 0;
    uint8 internal constant FOR = 1;

    Appointments.Slate internal slate;
    /// @dev Tells apart proposals of the same slate.
    string internal description;

    /// @dev Two new reporters, who must both sign.
    function draftSlate(address payee) internal {
        address[] memory signers = ascending(wallet("fourth"), wallet("fifth"));
        slate = Appointments.Slate(appointments.version() + 1, signers, 2, payee);
    }

    function delegate(address holder) internal {
        for (uint256 i = 0; i < TRANCHES; ++i) {
            vm.prank(holder);
            tranches[i].token.delegate(holder);
        }
    }

    function propose(uint256 class) internal returns (uint256 id) {
        return governors[class].propose(
            only(address(appointments)), new uint256[](1), slateCalls(), description
        );
    }

    /// @dev Proposes the slate and waits until voting opens.
    function openVote(uint256 class) internal returns (uint256 id) {
        id = propose(class);
        wait(2 days + 1);
    }

    function vote(uint256 class, uint256 id, address voter, uint8 support)
        internal
        returns (uint256 weight)
    {
        vm.prank(voter);
        return governors[class].castVote(id, support);
    }

    function voteAgainstAll(uint256 class, uint256 id, address voter) internal {
        vm.prank(voter);
        governors[class].castVoteAgainstAll(id);
    }

    function record(uint256 class) internal {
        governors[class].execute(
            only(address(appointments)),
            new uint256[](1),
            slateCalls(),
            keccak256(bytes(description))
        );
    }

    /// @dev A whole vote in which only `voter` takes part. Carol, who holds nothing, is silence.
    function pass(uint256 class, address voter) internal {
        vote(class, openVote(class), voter, FOR);
        wait(7 days);
        record(class);
    }

    function enact() internal {
        wait(7 days);
        appointments.enact(slate);
    }

    /// @dev The sponsor carries the slate, and the noteholders keep silent.
    function appoint() internal {
        pass(SHARES, sponsor);
        for (uint256 i = SHARES + 1; i < TRANCHES; ++i) {
            if (waterfall.isOutstanding(i)) pass(i, carol);
        }
        enact();
        reporters = slate.reporters;
    }

    function isDefeated(uint256 class, uint256 id) internal view returns (bool) {
        return governors[class].state(id) == IGovernor.ProposalState.Defeated;
    }

    function slateCalls() internal view returns (bytes[] memory calls) {
        calls = new bytes[](1);
        calls[0] = abi.encodeCall(Appointments.approve, (slate));
    }
}
