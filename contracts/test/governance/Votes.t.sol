// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IGovernor} from "@openzeppelin/contracts/governance/IGovernor.sol";
import {Appointments} from "../../src/governance/Appointments.sol";
import {HolderGovernor} from "../../src/governance/HolderGovernor.sol";
import {Registry} from "../../src/registry/Registry.sol";
import {SecurityToken} from "../../src/token/SecurityToken.sol";
import {Operations} from "../support/Operations.sol";
import {vm} from "../support/Vm.sol";

contract VotesTest is Operations {
    uint8 private constant AGAINST = 0;
    uint8 private constant FOR = 1;

    address private newOperator = wallet("new operator");
    Appointments.Slate private slate;

    function setUp() public {
        launch();
        _delegate(shares, sponsor);
        _delegate(shares, alice);
        _delegate(notes, lender);
        slate = Appointments.Slate(2, ascending(wallet("fourth"), wallet("fifth")), 2, newOperator);
    }

    function test_bothClassesReplaceTheReportersAndTheOperator() public {
        _pass(shareGovernor, sponsor);
        _pass(noteGovernor, lender);
        _enactAfterDelay();

        refuses(endYear(5_000), Appointments.NotReporter.selector);
        reporters = slate.reporters;
        settleYear(5_000);
        vm.assertEq(waterfall.credit(newOperator), usd(100_000));
        vm.assertEq(waterfall.credit(operator), 0);
    }

    function test_shareholdersNeedTheNoteholdersConsent() public {
        _pass(shareGovernor, sponsor);
        vm.expectRevert(abi.encodeWithSelector(Appointments.NotApproved.selector, noteGovernor));
        _enactAfterDelay();
    }

    function test_noteholdersCannotActAlone() public {
        _pass(noteGovernor, lender);
        vm.expectRevert(abi.encodeWithSelector(Appointments.NotApproved.selector, shareGovernor));
        _enactAfterDelay();
    }

    function test_shareholdersActAloneOnceTheNotesAreRepaid() public {
        for (uint256 year = 0; year < 3; ++year) {
            settleYear(5_000);
        }
        _pass(shareGovernor, sponsor);
        _enactAfterDelay();
        vm.assertEq(appointments.operator(), newOperator);
    }

    function test_aChangeWaitsSevenDaysFromTheLaterApproval() public {
        _pass(shareGovernor, sponsor);
        _pass(noteGovernor, lender);
        vm.warp(clock() + 7 days - 1);
        vm.expectPartialRevert(Appointments.DelayNotOver.selector);
        appointments.enact(slate);
    }

    function test_anApprovalIsForOneSlateAndOneUse() public {
        _pass(shareGovernor, sponsor);
        _pass(noteGovernor, lender);
        _enactAfterDelay();
        vm.expectPartialRevert(Appointments.WrongVersion.selector);
        appointments.enact(slate);

        slate.version = 3;
        vm.expectPartialRevert(Appointments.NotApproved.selector);
        appointments.enact(slate);
    }

    function test_onlyAGovernorApproves() public {
        vm.expectPartialRevert(Appointments.NotGovernor.selector);
        vm.prank(issuer);
        appointments.approve(slate);
    }

    function test_aVoteNeedsAFifthOfTheSupply() public {
        transfer(shares, sponsor, alice, 400 * TOKEN - 1);
        vm.assertTrue(_outcome(alice, carol) == IGovernor.ProposalState.Defeated);

        transfer(shares, sponsor, alice, 1);
        slate.quorum = 1;
        vm.assertTrue(_outcome(alice, carol) == IGovernor.ProposalState.Succeeded);
    }

    function test_aVoteNeedsAMajority() public {
        transfer(shares, sponsor, alice, 1_500 * TOKEN);
        vm.assertTrue(_outcome(alice, sponsor) == IGovernor.ProposalState.Defeated);
    }

    function test_tokensPassedOnDuringAVoteDoNotVoteAgain() public {
        _delegate(shares, carol);
        uint256 id = _propose(shareGovernor);
        transfer(shares, alice, carol, 400 * TOKEN);
        vm.assertEq(_vote(shareGovernor, id, alice, FOR), 400 * TOKEN);
        vm.assertEq(_vote(shareGovernor, id, carol, FOR), 0);
    }

    function test_aRetiredWalletCannotVote() public {
        uint256 id = _propose(shareGovernor);
        recover(alice, stranger);
        vm.expectPartialRevert(Registry.WalletRetired.selector);
        _vote(shareGovernor, id, alice, FOR);
    }

    function test_reportersAreIndependentOfEveryOtherRole() public {
        address[3] memory interested = [issuer, agent, operator];
        for (uint256 i = 0; i < interested.length; ++i) {
            _refusesSlate(only(interested[i]), 1, operator, Registry.RolesNotSeparate.selector);
        }
    }

    function test_aSlateMustBeAbleToSign() public {
        bytes4 invalid = Appointments.InvalidAppointee.selector;
        _refusesSlate(reporters, 0, operator, Appointments.InvalidQuorum.selector);
        _refusesSlate(reporters, 4, operator, Appointments.InvalidQuorum.selector);
        _refusesSlate(new address[](16), 1, operator, Appointments.InvalidQuorum.selector);
        _refusesSlate(ascending(stranger, stranger), 2, operator, invalid);
        _refusesSlate(only(address(0)), 1, operator, invalid);
        _refusesSlate(reporters, 2, address(0), invalid);
    }

    function _refusesSlate(address[] memory signers, uint256 quorum, address payee, bytes4 reason)
        private
    {
        vm.expectPartialRevert(reason);
        this.newAppointments(Appointments.Slate(1, signers, quorum, payee));
    }

    function _pass(HolderGovernor governor, address voter) private {
        _vote(governor, _propose(governor), voter, FOR);
        vm.warp(clock() + 7 days);
        governor.execute(only(address(appointments)), new uint256[](1), _calls(), keccak256(""));
    }

    function _outcome(address supporter, address opponent)
        private
        returns (IGovernor.ProposalState)
    {
        uint256 id = _propose(shareGovernor);
        _vote(shareGovernor, id, supporter, FOR);
        _vote(shareGovernor, id, opponent, AGAINST);
        vm.warp(clock() + 7 days);
        return shareGovernor.state(id);
    }

    /// @dev Proposes the slate and waits until voting opens.
    function _propose(HolderGovernor governor) private returns (uint256 id) {
        id = governor.propose(only(address(appointments)), new uint256[](1), _calls(), "");
        vm.warp(clock() + 2 days + 1);
    }

    function _vote(HolderGovernor governor, uint256 id, address voter, uint8 support)
        private
        returns (uint256 weight)
    {
        vm.prank(voter);
        return governor.castVote(id, support);
    }

    function _calls() private view returns (bytes[] memory calls) {
        calls = new bytes[](1);
        calls[0] = abi.encodeCall(Appointments.approve, (slate));
    }

    function _enactAfterDelay() private {
        vm.warp(clock() + 7 days);
        appointments.enact(slate);
    }

    function _delegate(SecurityToken token, address holder) private {
        vm.prank(holder);
        token.delegate(holder);
    }
}
