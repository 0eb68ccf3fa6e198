// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IGovernor} from "@openzeppelin/contracts/governance/IGovernor.sol";
import {JUNIOR, NOTES, SHARES} from "../../src/common/Tranches.sol";
import {Appointments} from "../../src/governance/Appointments.sol";
import {HolderGovernor} from "../../src/governance/HolderGovernor.sol";
import {Registry} from "../../src/registry/Registry.sol";
import {Elections} from "../support/Elections.sol";
import {vm} from "../support/Vm.sol";

/// @notice The crowd bought 600 shares and 600 notes, so 120 of either are a minority that can veto.
contract VotesTest is Elections {
    address private newOperator = wallet("new operator");

    function setUp() public {
        launch();
        address[5] memory holders = [sponsor, lender, alice, bob, carol];
        for (uint256 i = 0; i < holders.length; ++i) {
            delegate(holders[i]);
        }
        draftSlate(newOperator);
    }

    function test_bothClassesReplaceTheReportersAndTheOperator() public {
        pass(SHARES, sponsor);
        pass(NOTES, lender);
        enact();

        refuses(endYear(5_000), Appointments.NotReporter.selector);
        reporters = slate.reporters;
        settleYear(5_000);
        vm.assertEq(waterfall.credit(newOperator), usd(100_000));
        vm.assertEq(waterfall.credit(operator), 0);
    }

    function test_theNoteholdersMustBeAskedButTheirSilenceIsConsent() public {
        pass(SHARES, sponsor);
        _lacksApproval(NOTES);
        pass(NOTES, carol);
        enact();
    }

    function test_noteholdersCannotActAlone() public {
        pass(NOTES, lender);
        _lacksApproval(SHARES);
        uint256 id = openVote(SHARES);
        wait(7 days);
        vm.assertTrue(isDefeated(SHARES, id));
    }

    function test_shareholdersActAloneOnceTheNotesAreRepaid() public {
        _repayTheNotes();
        pass(SHARES, sponsor);
        enact();
        vm.assertEq(appointments.operator(), newOperator);
    }

    function test_onceTheNotesAreRepaidTheOtherShareholdersCanStillVetoTheSponsor() public {
        _repayTheNotes();
        vm.assertFalse(_passes(SHARES, sponsor, bob));
    }

    function test_aVetoNeedsAFifthOfWhatTheCrowdBought() public {
        transfer(notes, alice, carol, 120 * TOKEN - 1);
        vm.assertTrue(_passes(NOTES, lender, carol));
        transfer(notes, alice, carol, 1);
        vm.assertFalse(_passes(NOTES, lender, carol));
    }

    function test_aVetoOfAllDefeatsWhatWasProposedByThenButNothingLater() public {
        uint256 first = openVote(SHARES);
        description = "made while the first is voted on";
        uint256 second = propose(SHARES);
        voteAgainstAll(SHARES, first, bob);
        wait(1);
        description = "made after the veto";
        uint256 third = openVote(SHARES);

        voteAgainstAll(SHARES, first, alice);
        vote(SHARES, second, sponsor, FOR);
        vote(SHARES, third, sponsor, FOR);
        wait(7 days);
        vm.assertTrue(isDefeated(SHARES, second));
        record(SHARES);
    }

    function test_aRivalProposalSurvivesAPlainVetoAndTooFewVotesAgainstAll() public {
        transfer(shares, alice, carol, 120 * TOKEN - 1);
        uint256 first = propose(SHARES);
        description = "a rival";
        uint256 second = openVote(SHARES);
        vote(SHARES, first, bob, AGAINST);
        voteAgainstAll(SHARES, first, carol);
        vote(SHARES, second, sponsor, FOR);
        wait(7 days);
        record(SHARES);
    }

    function test_aChangeWaitsSevenDaysFromTheLaterApproval() public {
        pass(SHARES, sponsor);
        pass(NOTES, lender);
        wait(7 days - 1);
        vm.expectPartialRevert(Appointments.DelayNotOver.selector);
        appointments.enact(slate);
    }

    function test_approvingAgainDoesNotRestartTheDelay() public {
        pass(SHARES, sponsor);
        pass(NOTES, lender);
        description = "again";
        pass(NOTES, carol);
        appointments.enact(slate);
    }

    function test_anApprovalIsForOneSlateAndOneUse() public {
        pass(SHARES, sponsor);
        pass(NOTES, lender);
        enact();
        vm.expectPartialRevert(Appointments.WrongVersion.selector);
        appointments.enact(slate);

        slate.version = 3;
        _lacksApproval(SHARES);
    }

    function test_noApprovalCanBeStoredUpForALaterVersion() public {
        slate.version = 3;
        vm.expectPartialRevert(Appointments.WrongVersion.selector);
        propose(NOTES);
    }

    function test_anApprovalLapsesAfterSixtyDays() public {
        pass(NOTES, lender);
        uint256 lapse = clock() + 60 days;
        pass(SHARES, sponsor);
        vm.warp(lapse);
        vm.expectRevert(abi.encodeWithSelector(Appointments.NotApproved.selector, governors[NOTES]));
        appointments.enact(slate);
        vm.warp(lapse - 1);
        appointments.enact(slate);
    }

    function test_aVoteThatIsNotRecordedInThirtyDaysExpires() public {
        vote(SHARES, openVote(SHARES), sponsor, FOR);
        wait(37 days);
        vm.expectPartialRevert(IGovernor.GovernorUnexpectedProposalState.selector);
        record(SHARES);
    }

    function test_theIssuerCannotBlockASlateByMakingItsReporterTheAgent() public {
        vm.prank(issuer);
        registry.appointTransferAgent(slate.reporters[0]);
        appoint();
        vm.assertEq(appointments.version(), 2);
    }

    function test_onlyAGovernorApprovesOrBacks() public {
        vm.expectPartialRevert(Appointments.NotGovernor.selector);
        vm.prank(issuer);
        appointments.approve(slate);
        vm.expectPartialRevert(Appointments.NotGovernor.selector);
        vm.prank(issuer);
        appointments.back(keccak256(abi.encode(slate)));
    }

    function test_aClassWithNoTokensHasNoVote() public {
        vm.expectPartialRevert(HolderGovernor.NotIssued.selector);
        propose(JUNIOR);
    }

    function test_theShareholdersVoteNeedsAFifthOfTheSupply() public {
        transfer(shares, sponsor, alice, 400 * TOKEN - 1);
        vm.assertFalse(_passes(SHARES, alice, carol));
        transfer(shares, sponsor, alice, 1);
        vm.assertTrue(_passes(SHARES, alice, carol));
    }

    function test_theShareholdersVoteNeedsMoreForThanAgainst() public {
        uint256 id = openVote(SHARES);
        vote(SHARES, id, sponsor, 2);
        wait(7 days);
        vm.assertTrue(isDefeated(SHARES, id));
    }

    function test_tokensPassedOnDuringAVoteDoNotVoteAgain() public {
        uint256 id = openVote(SHARES);
        transfer(shares, alice, carol, 400 * TOKEN);
        vm.assertEq(vote(SHARES, id, alice, FOR), 400 * TOKEN);
        vm.assertEq(vote(SHARES, id, carol, FOR), 0);
    }

    function test_aRetiredWalletCannotVote() public {
        uint256 id = openVote(SHARES);
        recover(alice, stranger);
        vm.expectPartialRevert(Registry.WalletRetired.selector);
        vote(SHARES, id, alice, FOR);
    }

    function test_whenReportersLoseTheirKeysAFewHoldersReplaceThemThoughBothAnchorsKeepSilent()
        public
    {
        _stall();
        pass(SHARES, bob);
        pass(NOTES, carol);
        enact();
        reporters = slate.reporters;
        settleYear(5_000);
        vm.assertGe(claim(notes, alice), usd(23_000));
    }

    function test_aFewNoteholdersCanCarryARescueToo() public {
        transfer(notes, alice, carol, 120 * TOKEN);
        _stall();
        pass(SHARES, carol);
        pass(NOTES, carol);
        enact();
    }

    function test_aRescueNeedsAMinorityForIt() public {
        transfer(notes, alice, carol, 120 * TOKEN - 1);
        _stall();
        pass(SHARES, carol);
        pass(NOTES, carol);
        vm.expectPartialRevert(Appointments.NotBacked.selector);
        enact();
    }

    function test_silenceCannotRenewABackingThatHasLapsed() public {
        _stall();
        pass(SHARES, bob);
        wait(60 days);
        description = "again";
        pass(SHARES, carol);
        pass(NOTES, carol);
        vm.expectPartialRevert(Appointments.NotBacked.selector);
        enact();
    }

    function test_aRescueCanBeVetoed() public {
        _stall();
        vm.assertFalse(_passes(SHARES, alice, bob));
    }

    function test_notesThatAreRepaidCannotCarryARescue() public {
        _repayTheNotes();
        _stall();
        pass(SHARES, carol);
        pass(NOTES, lender);
        vm.expectPartialRevert(Appointments.NotBacked.selector);
        enact();
    }

    function _passes(uint256 class, address supporter, address opponent) private returns (bool) {
        description = string.concat(description, "+");
        uint256 id = openVote(class);
        vote(class, id, supporter, FOR);
        vote(class, id, opponent, AGAINST);
        wait(7 days);
        return !isDefeated(class, id);
    }

    function _lacksApproval(uint256 class) private {
        vm.expectRevert(abi.encodeWithSelector(Appointments.NotApproved.selector, governors[class]));
        enact();
    }

    function _repayTheNotes() private {
        while (waterfall.notesOutstanding()) settleYear(5_000);
    }

    function _stall() private {
        vm.warp(waterfall.nextDue() + 90 days);
    }
}

/// @notice Votes in projects of other shapes.
contract ClassesTest is Elections {
    function test_juniorNoteholdersAreAskedAndCanVeto() public {
        addJuniorNotes();
        launch();
        delegate(sponsor);
        delegate(bob);
        draftSlate(operator);
        pass(SHARES, sponsor);
        pass(NOTES, carol);
        uint256 id = openVote(JUNIOR);
        vote(JUNIOR, id, bob, AGAINST);
        wait(7 days);
        vm.assertTrue(isDefeated(JUNIOR, id));
        vm.expectRevert(
            abi.encodeWithSelector(Appointments.NotApproved.selector, governors[JUNIOR])
        );
        enact();
    }

    function test_whereTheCrowdBoughtNoneAMinorityIsAFifthOfTheSupply() public {
        tranches[NOTES].offered = 0;
        launch();
        vm.assertEq(governors[NOTES].minority(), 1_200 * TOKEN);
    }

    function test_aSponsorWhoBuysTheCrowdsSliceThroughASecondWalletDilutesTheVeto() public {
        open();
        admit(accomplice, true, 0);
        subscribe(alice, usd(10_000), 0);
        subscribe(accomplice, usd(90_000), 0);
        close();
        offering.deliver(only(alice));
        vm.assertEq(governors[SHARES].minority(), 2 * shares.balanceOf(alice));
    }
}
