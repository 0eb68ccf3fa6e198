// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {NOTES, SHARES} from "../src/common/Tranches.sol";
import {Appointments} from "../src/governance/Appointments.sol";
import {HolderGovernor} from "../src/governance/HolderGovernor.sol";
import {Construction} from "../src/offering/Construction.sol";
import {Offering} from "../src/offering/Offering.sol";
import {Notices} from "../src/registry/Notices.sol";
import {Registry} from "../src/registry/Registry.sol";
import {SecurityToken} from "../src/token/SecurityToken.sol";
import {Payees} from "../src/waterfall/Payees.sol";
import {Statement, Statements} from "../src/waterfall/Statement.sol";
import {Waterfall} from "../src/waterfall/Waterfall.sol";
import {Elections} from "./support/Elections.sol";
import {vm} from "./support/Vm.sol";

/// @notice One test for each "Cannot" in docs/roles.md. The role has an accomplice, which is an
/// admitted second wallet, and notices take seven days.
contract RolesTest is Elections {
    function setUp() public {
        noticePeriod = 7 days;
    }

    function test_theIssuerCannotTakeTheEscrowBeforeClose() public {
        _openWithAlice();
        vm.assertEq(withdraw(issuer), 0);
        _makeAgent(accomplice);
        vm.expectPartialRevert(Notices.NoNotice.selector);
        recover(alice, stranger);

        object(giveNotice(address(registry), alice, stranger, 0));
        wait(7 days);
        vm.expectPartialRevert(Notices.HolderObjects.selector);
        recover(alice, stranger);
        vm.prank(accomplice);
        offering.reject(alice);
        vm.prank(accomplice);
        offering.withdraw(alice);
        vm.assertEq(cash.balanceOf(alice), usd(1_000));
    }

    function test_theIssuerCannotDrawAStageThatIsNotCertified() public {
        addStages();
        _launch();
        _makeAgent(accomplice);
        bytes32 certificate = construction.certificateOf(0);
        vm.expectPartialRevert(Appointments.NotReporter.selector);
        vm.prank(accomplice);
        appointments.attest(certificate);
        vm.expectPartialRevert(Construction.NotCertified.selector);
        vm.prank(issuer);
        construction.draw();
        vm.assertEq(withdraw(issuer), 0);
    }

    function test_theIssuerCannotDelayARefund() public {
        offer.minimumRaise = usd(2_000);
        _openWithAlice();
        _makeAgent(accomplice);
        _obstruct(alice);
        vm.expectPartialRevert(Offering.WrongPhase.selector);
        vm.prank(issuer);
        offering.open();
        vm.warp(offering.deadline());
        vm.assertEq(withdraw(alice), usd(1_000));
    }

    function test_theIssuerCannotMint() public {
        _launch();
        _makeAgent(accomplice);
        for (uint256 i = 0; i < 2; ++i) {
            vm.expectPartialRevert(SecurityToken.NotOffering.selector);
            vm.prank([issuer, accomplice][i]);
            shares.issue(TOKEN, 0, 1, 0);
        }
        vm.expectPartialRevert(Offering.WrongPhase.selector);
        offering.close();
    }

    function test_theIssuerCannotChangeTheScheduleOrTheTermSheetsHash() public {
        _launch();
        vm.prank(issuer);
        registry.publishDocument("terms", "new", "terms.toml");
        vm.assertEq(registry.termsHash(), TERMS_HASH);
        vm.expectPartialRevert(Waterfall.NotOffering.selector);
        vm.prank(issuer);
        waterfall.start();
        vm.expectPartialRevert(Waterfall.NotConstruction.selector);
        vm.prank(issuer);
        waterfall.windUp();
    }

    function test_theIssuerCannotRenounceItsRoleOrKeepTheProceedsWithoutIt() public {
        _launch();
        vm.expectPartialRevert(Registry.InvalidWallet.selector);
        vm.prank(issuer);
        registry.renounceOwnership();

        vm.prank(issuer);
        registry.transferOwnership(stranger);
        vm.prank(stranger);
        registry.acceptOwnership();
        vm.assertEq(withdraw(issuer), 0);
    }

    function test_theAgentCannotMoveTokensWithoutNotice() public {
        _launch();
        vm.expectPartialRevert(Notices.NoNotice.selector);
        force(shares, alice, accomplice, 400 * TOKEN);
        vm.expectPartialRevert(Notices.NoNotice.selector);
        recover(alice, accomplice);
    }

    function test_theAgentCannotOverrideAnObjectionByItself() public {
        _launch();
        Notices.Move memory move = giveNotice(address(shares), alice, accomplice, 400 * TOKEN);
        object(move);
        vm.prank(agent);
        notices.retract(move);
        _makeAgent(stranger);
        giveNotice(address(shares), alice, accomplice, 400 * TOKEN);
        wait(7 days);
        vm.expectPartialRevert(Notices.HolderObjects.selector);
        force(shares, alice, accomplice, 400 * TOKEN);
    }

    function test_theAgentCannotTakeEarlierPayoutsByAForcedTransfer() public {
        _launch();
        vm.warp(endOf(0));
        giveNotice(address(shares), alice, accomplice, 400 * TOKEN);
        freeze(shares, alice, 400 * TOKEN);
        settleYear(5_000);
        wait(7 days);
        force(shares, alice, accomplice, 400 * TOKEN);
        vm.assertEq(claim(shares, accomplice), 0);
        vm.assertEq(claim(shares, alice), usd(17_000));
    }

    function test_theAgentCannotNameItselfOrTheIssuerInAMove() public {
        _launch();
        for (uint256 i = 0; i < 2; ++i) {
            address role = [agent, issuer][i];
            admit(role);
            giveNotice(address(shares), alice, role, 1);
            giveNotice(address(registry), alice, role, 0);
            giveNotice(address(registry), role, accomplice, 0);
            wait(7 days);
            vm.expectPartialRevert(Registry.RolesNotSeparate.selector);
            force(shares, alice, role, 1);
            vm.expectPartialRevert(Registry.RolesNotSeparate.selector);
            recover(alice, role);
            vm.expectPartialRevert(Registry.RolesNotSeparate.selector);
            recover(role, accomplice);
        }
    }

    function test_theAgentCannotRedirectCashButByRecovery() public {
        _launch();
        settleYear(5_000);
        vm.prank(agent);
        registry.claimAll(bob);
        vm.prank(agent);
        offering.withdraw(lender);
        vm.assertEq(cash.balanceOf(bob), usd(8_500));
        vm.assertEq(cash.balanceOf(lender), usd(60_000));
    }

    function test_theAgentCannotStopAClaimAVoteOrAnObjection() public {
        _launch();
        settleYear(5_000);
        _obstruct(alice);
        vm.assertEq(claim(shares, alice), usd(17_000));
        object(giveNotice(address(registry), alice, accomplice, 0));
        delegate(alice);
        vm.assertEq(vote(SHARES, openVote(SHARES), alice, AGAINST), 400 * TOKEN);
    }

    function test_theAgentCanTakeAWalletWhoseHolderNeverObjects() public {
        _launch();
        settleYear(5_000);
        giveNotice(address(registry), alice, accomplice, 0);
        wait(7 days);
        recover(alice, accomplice);
        vm.assertEq(claim(shares, accomplice), usd(17_000));
    }

    function test_reportersCannotChangeTheSchedule() public {
        _launch();
        Statement memory s = overdueYear(5_000);
        schedule[0].instalments[0].principal = 0;
        refuses(s, Waterfall.NotTheSchedule.selector);
    }

    function test_reportersCannotPassTheBoundsThoughTheOperatorIsTheirAccomplice() public {
        operator = accomplice;
        _launch();
        correction.figures.opex = 1;
        Statement memory s = endYear(5_000);
        (s.opex, s.extraOpex) = (usd(500_000), usd(100_000));
        refuses(s, Statements.OutOfBounds.selector);

        delete correction;
        s.correctionHash = keccak256(abi.encode(correction));
        settle(s, usd(500_000));
        vm.assertEq(waterfall.credit(accomplice), usd(210_000));
        paidSoFar({toNotes: 230_000, toShares: 60_000});
    }

    function test_reportersCannotSettleTwiceEarlyOrShortBeforeTheCashIsDue() public {
        _launch();
        Statement memory s = endYear(5_000);
        refuses(s, Waterfall.CashNotArrived.selector);
        settle(s, usd(1_000_000));
        refuses(s, Waterfall.WrongPeriod.selector);
        s.period = 1;
        refuses(s, Waterfall.PeriodNotOver.selector);
    }

    function test_reportersCannotPayOutCashThatHasNotArrived() public {
        _launch();
        post(overdueYear(10_000));
        paidSoFar({toNotes: 100_000, toShares: 0});
        vm.assertEq(waterfall.totalCredit(), 0);
    }

    function test_aReporterCannotGainASecondSeatByRotating() public {
        _launch();
        address first = reporters[0];
        rotate(0, accomplice);
        Statement memory s = overdueYear(5_000);
        bytes[] memory signs = signatures(s, address(waterfall), ascending(first, accomplice));
        refuses(s, signs, Appointments.NotReporter.selector);
        vm.expectPartialRevert(Appointments.NotReporter.selector);
        vm.prank(first);
        appointments.rotate(stranger);
    }

    function test_reportersCannotMoveTokensWithoutTheAgent() public {
        _launch();
        attest(notices.rulingOn(1), 3);
        agent = reporters[0];
        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        giveNotice(address(shares), alice, accomplice, 1);
        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        force(shares, alice, accomplice, 1);
    }

    function test_anAnchorCannotTakeItsCashBackEarly() public {
        _openWithAlice();
        commit(NOTES, usd(600_000));
        vm.assertEq(withdraw(lender), 0);
        giveNotice(address(registry), lender, accomplice, 0);
        wait(7 days);
        recover(lender, accomplice);
        vm.warp(offering.deadline());
        vm.assertEq(withdraw(accomplice), 0);
        vm.expectPartialRevert(Offering.NothingSubscribed.selector);
        vm.prank(accomplice);
        offering.cancel();
    }

    function test_anAnchorCannotBlockAChangeBySilence() public {
        _launch();
        delegate(alice);
        vm.warp(dueOf(0) + 90 days);
        pass(SHARES, alice);
        pass(NOTES, carol);
        enact();
        vm.assertEq(appointments.version(), 2);
    }

    function test_shareholdersCannotOutvoteOrOutnumberAVeto() public {
        _launch();
        transfer(shares, sponsor, accomplice, 1_700 * TOKEN);
        delegate(sponsor);
        delegate(accomplice);
        delegate(bob);
        uint256[5] memory flood;
        for (uint256 i = 0; i < flood.length; ++i) {
            description = string.concat(description, "+");
            flood[i] = propose(SHARES);
        }
        wait(2 days + 1);
        voteAgainstAll(SHARES, flood[0], bob);
        for (uint256 i = 0; i < flood.length; ++i) {
            vote(SHARES, flood[i], sponsor, FOR);
            vote(SHARES, flood[i], accomplice, FOR);
        }
        wait(7 days);
        for (uint256 i = 0; i < flood.length; ++i) {
            vm.assertTrue(isDefeated(SHARES, flood[i]));
        }
    }

    function test_shareholdersCannotVoteOnAnythingButASlate() public {
        _launch();
        bytes[] memory calls = slateCalls();
        _refusesProposal(address(cash), 0, calls);
        _refusesProposal(address(appointments), 1, calls);
        calls[0] = bytes.concat(calls[0], "more");
        _refusesProposal(address(appointments), 0, calls);
        calls[0] = abi.encodeCall(Appointments.enact, (slate));
        _refusesProposal(address(appointments), 0, calls);

        calls = new bytes[](2);
        calls[0] = slateCalls()[0];
        calls[1] = abi.encodeCall(Appointments.back, (keccak256(abi.encode(slate))));
        address[] memory twice = ascending(address(appointments), address(appointments));
        vm.expectPartialRevert(HolderGovernor.NotASlate.selector);
        governors[SHARES].propose(twice, new uint256[](2), calls, "");
    }

    function test_noteholdersCannotCarryAChangeUnlessSettlementHasStalled() public {
        _launch();
        transfer(notes, lender, accomplice, 5_400 * TOKEN);
        delegate(accomplice);
        pass(NOTES, accomplice);
        vm.assertEq(appointments.backedUntil(keccak256(abi.encode(slate))), 0);
        vm.expectPartialRevert(Appointments.NotApproved.selector);
        enact();
    }

    function test_noteholdersCannotVetoOnceTheyAreRepaid() public {
        _launch();
        while (waterfall.notesOutstanding()) settleYear(5_000);
        delegate(sponsor);
        delegate(lender);
        vote(NOTES, openVote(NOTES), lender, AGAINST);
        appoint();
        vm.assertEq(appointments.version(), 2);
    }

    function test_aPayeeCannotMoveAnothersWallet() public {
        _launch();
        vm.prank(state);
        waterfall.moveWallet(state, accomplice);
        vm.expectPartialRevert(Payees.NotPayee.selector);
        vm.prank(accomplice);
        waterfall.moveWallet(operator, accomplice);
    }

    function test_aPayeeCannotHoldUpAnyoneElse() public {
        _launch();
        cash.setBlocked(accomplice, true);
        vm.prank(operator);
        waterfall.moveWallet(operator, accomplice);
        settleYear(5_000);
        paidSoFar({toNotes: 230_000, toShares: 170_000});
    }

    function test_anOutsiderCannotChooseWhereAnythingGoes() public {
        _openWithAlice();
        close();
        vm.prank(accomplice);
        offering.deliver(ascending(alice, accomplice));
        settleYear(5_000);
        vm.prank(accomplice);
        waterfall.withdraw(operator);
        vm.assertEq(shares.balanceOf(alice), 10 * TOKEN);
        vm.assertEq(cash.balanceOf(operator), usd(100_000));
        vm.assertEq(shares.balanceOf(accomplice) + withdraw(accomplice), 0);
    }

    function _openWithAlice() private {
        open();
        admit(accomplice, true, 0);
        subscribe(alice, usd(1_000), 0);
    }

    function _launch() private {
        launch();
        admit(accomplice, true, 0);
        draftSlate(accomplice);
    }

    function _makeAgent(address successor) private {
        vm.prank(issuer);
        registry.appointTransferAgent(successor);
        agent = successor;
    }

    /// @dev All that the agent can do at once.
    function _obstruct(address holder) private {
        revoke(holder);
        freeze(shares, holder, type(uint256).max);
        vm.prank(agent);
        shares.setPaused(true);
    }

    function _refusesProposal(address target, uint256 value, bytes[] memory calls) private {
        uint256[] memory values = new uint256[](1);
        values[0] = value;
        vm.expectPartialRevert(HolderGovernor.NotASlate.selector);
        governors[SHARES].propose(only(target), values, calls, "");
    }
}
