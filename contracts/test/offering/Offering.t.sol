// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {JUNIOR, NOTES, SHARES} from "../../src/common/Tranches.sol";
import {Offering} from "../../src/offering/Offering.sol";
import {Registry} from "../../src/registry/Registry.sol";
import {Project} from "../support/Project.sol";
import {vm} from "../support/Vm.sol";

contract OfferingTest is Project {
    function test_onlyTheIssuerOpensItAndOnlyOnce() public {
        deploy();
        _refuses(alice, 1, 0, Offering.WrongPhase.selector);
        vm.expectPartialRevert(Offering.NotIssuer.selector);
        offering.open();

        vm.prank(issuer);
        offering.open();
        vm.assertEq(offering.deadline(), START + 30 days);
        vm.expectPartialRevert(Offering.WrongPhase.selector);
        vm.prank(issuer);
        offering.open();
    }

    function test_refusesTranchesThatCouldNeverClose() public {
        deploy();
        tranches[NOTES].anchor = address(0);
        vm.expectPartialRevert(Registry.InvalidWallet.selector);
        this.newOffering();

        tranches[SHARES].offered = tranches[SHARES].size + 1;
        vm.expectPartialRevert(Offering.RaiseCapExceeded.selector);
        this.newOffering();
    }

    function test_subscriptionsAddUpInEscrow() public {
        open();
        subscribe(alice, usd(100), usd(200));
        subscribe(alice, usd(300), 0);
        vm.assertEq(offering.subscriptionOf(alice)[SHARES], usd(400));
        vm.assertEq(cash.balanceOf(address(offering)), usd(600));
        vm.assertEq(withdraw(alice), 0);
    }

    function test_aSubscriptionTooLargeForOneSlotIsKeptWhole() public {
        open();
        uint104 most = type(uint64).max;
        subscribe(alice, 7, most);
        subscribe(alice, 0, 1);
        subscribe(bob, 1, 2);
        recover(alice, bob);
        vm.assertEq(offering.subscriptionOf(bob)[SHARES], 8);
        vm.assertEq(offering.subscriptionOf(bob)[NOTES], most + 3);

        vm.prank(bob);
        offering.cancel();
        vm.assertEq(cash.balanceOf(bob), most + 11);
        subscribe(bob, 1, 0);
        vm.assertEq(offering.subscriptionOf(bob)[NOTES], 0);
    }

    function test_aSubscriptionNeedsAnAdmissionATicketAndAnOpenOffer() public {
        (offer.minimumTicket, tranches[NOTES].offered) = (usd(100), 0);
        open();
        _refuses(stranger, usd(100), 0, Offering.NotAdmitted.selector);
        _refuses(alice, usd(100) - 1, 0, Offering.TicketTooSmall.selector);
        _refuses(alice, 0, usd(100), Offering.NotOffered.selector);

        vm.warp(offering.deadline() - 1);
        subscribe(alice, usd(100), 0);
        vm.warp(offering.deadline());
        _refuses(alice, usd(100), 0, Offering.WrongPhase.selector);
    }

    function test_subscribersFitUnderTheHolderCapBesideTheAnchor() public {
        maxHolders = 2;
        open();
        subscribe(alice, 1, 0);
        subscribe(alice, 1, 0);
        _refuses(bob, 1, 0, Offering.TooManySubscribers.selector);

        vm.prank(alice);
        offering.cancel();
        subscribe(bob, 1, 0);
    }

    function test_theTransferAgentActsForAnInvestorWhoGetsTheCash() public {
        offer.minimumRaise = usd(1_000);
        open();
        provide(agent, address(offering), usd(100));
        vm.prank(agent);
        offering.subscribe(alice, [usd(100), 0]);
        vm.warp(offering.deadline());
        vm.prank(agent);
        offering.withdraw(alice);
        vm.assertEq(cash.balanceOf(alice), usd(100));
    }

    function test_noOneElseActsForAnInvestor() public {
        open();
        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        offering.subscribe(alice, [uint104(1), 0]);
        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        offering.withdraw(alice);
    }

    function test_onlyAnAdmittedAnchorCommitsAndOnlyBeforeClose() public {
        open();
        vm.expectPartialRevert(Offering.NotAnchor.selector);
        vm.prank(lender);
        offering.commit(SHARES, 1);

        revoke(lender);
        vm.expectPartialRevert(Offering.NotAdmitted.selector);
        vm.prank(lender);
        offering.commit(NOTES, 1);

        admit(lender);
        close();
        vm.expectPartialRevert(Offering.WrongPhase.selector);
        vm.prank(lender);
        offering.commit(NOTES, 1);
    }

    function test_noCashIsCommittedToATokenThatIsNotSold() public {
        open();
        provide(sponsor, address(offering), 1);
        vm.expectPartialRevert(Offering.NotOffered.selector);
        vm.prank(sponsor);
        offering.commit(JUNIOR, 1);
    }

    function test_theTransferAgentRejectsARevokedSubscriberWhoIsRefunded() public {
        open();
        subscribe(alice, usd(1_000), usd(2_000));
        revoke(alice);
        vm.warp(offering.deadline());
        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        offering.reject(alice);
        _reject(alice);
        vm.expectPartialRevert(Offering.NothingSubscribed.selector);
        _reject(alice);

        close();
        offering.deliver(only(alice));
        vm.assertEq(shares.balanceOf(alice) + notes.balanceOf(alice), 0);
        vm.assertEq(withdraw(alice), usd(3_000));
    }

    function test_noOneIsRejectedAfterClose() public {
        open();
        subscribe(alice, usd(1_000), 0);
        close();
        vm.expectPartialRevert(Offering.WrongPhase.selector);
        _reject(alice);
    }

    function test_theProceedsFollowTheIssuersRole() public {
        launch();
        vm.prank(issuer);
        registry.transferOwnership(stranger);
        vm.prank(stranger);
        registry.acceptOwnership();

        admit(issuer);
        recover(issuer, accomplice);
        vm.assertEq(withdraw(issuer) + withdraw(accomplice), 0);
        vm.assertEq(offering.withdrawable(stranger), usd(900_000));
        vm.assertEq(withdraw(stranger), usd(900_000));
        vm.assertEq(withdraw(stranger), 0);
    }

    function test_juniorNotesAreSoldLikeTheOthersAndCountTowardsTheMinimum() public {
        addJuniorNotes();
        offer.minimumRaise = usd(100_000);
        open();
        subscribeAll(alice, [0, 0, usd(150_000)]);
        subscribeAll(bob, [0, 0, usd(50_000)]);
        close();
        offering.deliver(ascending(alice, bob));

        vm.assertEq(junior.balanceOf(alice), 750 * TOKEN);
        vm.assertEq(junior.holderCount(), 2);
        vm.assertEq(withdraw(bob), usd(25_000));
        vm.assertEq(withdraw(issuer), usd(1_000_000));
    }

    function test_aCrowdThatBuysEverythingNeedsNoAnchor() public {
        (tranches[SHARES].offered, tranches[NOTES].offered) = (usd(400_000), usd(600_000));
        open();
        subscribe(alice, usd(400_000), usd(600_000));
        vm.warp(offering.closesFrom());
        offering.close();
        offering.deliver(only(alice));
        vm.assertEq(shares.balanceOf(alice), shares.totalSupply());
        vm.assertEq(shares.holderCount(), 1);
    }

    function test_closeFundsTheReserveAndCreditsTheIssuer() public {
        launch();
        vm.assertEq(shares.balanceOf(sponsor), 3_400 * TOKEN);
        vm.assertEq(notes.balanceOf(lender), 5_400 * TOKEN);
        vm.assertEq(cash.balanceOf(address(waterfall)), usd(100_000));
        vm.assertEq(withdraw(issuer), usd(900_000));
        vm.assertEq(withdraw(sponsor), usd(60_000));
        vm.assertEq(withdraw(lender), usd(60_000));
        vm.assertEq(cash.balanceOf(address(offering)), 0);
    }

    function test_closesOnceAndDeliversOnce() public {
        launch();
        vm.expectPartialRevert(Offering.WrongPhase.selector);
        offering.close();
        offering.deliver(only(alice));
        vm.assertEq(shares.balanceOf(alice), 400 * TOKEN);
    }

    function test_nothingClosesOrIsDeliveredBeforeTheDeadline() public {
        open();
        vm.expectPartialRevert(Offering.WrongPhase.selector);
        offering.close();
        vm.expectPartialRevert(Offering.WrongPhase.selector);
        offering.deliver(only(alice));
    }

    function test_closeNeedsTheWholeProjectFunded() public {
        open();
        subscribe(alice, usd(40_000), 0);
        commit(SHARES, usd(360_000) - 1);
        commit(NOTES, usd(600_000));
        vm.warp(offering.deadline());
        vm.expectPartialRevert(Offering.AnchorShort.selector);
        offering.close();

        commit(SHARES, 1);
        offering.close();
    }

    function test_anOversubscribedTrancheIsAllottedProRata() public {
        open();
        subscribe(alice, usd(150_000), usd(1_000));
        subscribe(bob, usd(100_000), 0);
        close();
        offering.deliver(ascending(alice, bob));

        vm.assertEq(shares.balanceOf(alice), 600 * TOKEN);
        vm.assertEq(shares.balanceOf(bob), 400 * TOKEN);
        vm.assertEq(notes.balanceOf(alice), 10 * TOKEN);
        vm.assertEq(withdraw(alice), usd(90_000));
        vm.assertEq(withdraw(bob), usd(60_000));
    }

    function testFuzz_allotmentIsFairAndLeavesNothingBehind(uint40[3] memory tickets) public {
        open();
        address[3] memory crowd = [alice, bob, carol];
        uint256 total;
        for (uint256 i = 0; i < 3; ++i) {
            subscribe(crowd[i], uint104(tickets[i]) + 1, 0);
            total += uint256(tickets[i]) + 1;
        }
        close();

        uint256 sold = total < usd(100_000) ? total : usd(100_000);
        for (uint256 i = 0; i < 3; ++i) {
            uint256 ticket = uint256(tickets[i]) + 1;
            offering.deliver(only(crowd[i]));
            uint256 tokens = ticket * sold * TOKEN / total / usd(100);
            vm.assertApproxEqAbs(shares.balanceOf(crowd[i]), tokens, 2);
            vm.assertApproxEqAbs(withdraw(crowd[i]), ticket * (total - sold) / total, 2);
        }
        withdraw(issuer);
        withdraw(sponsor);
        vm.assertEq(cash.balanceOf(address(offering)), 0);
        vm.assertEq(shares.balanceOf(address(offering)), 0);
    }

    function test_theMinimumIsMetToTheUnit() public {
        offer.minimumRaise = usd(3_000);
        open();
        subscribe(alice, usd(1_000), usd(2_000));
        close();
        vm.assertTrue(offering.phase() == Offering.Phase.Closed);
    }

    function test_oversubscriptionDoesNotCountTowardsTheMinimum() public {
        offer.minimumRaise = usd(150_000);
        open();
        subscribe(alice, usd(150_000), 0);
        vm.warp(offering.deadline());
        vm.assertTrue(offering.phase() == Offering.Phase.Failed);
    }

    function test_aFailedRaiseRefundsEveryoneOnce() public {
        offer.minimumRaise = usd(3_000) + 1;
        open();
        subscribe(alice, usd(1_000), usd(2_000));
        commit(SHARES, usd(400_000));
        vm.warp(offering.deadline());

        vm.assertEq(offering.withdrawable(alice), usd(3_000));
        vm.assertEq(withdraw(alice), usd(3_000));
        vm.assertEq(withdraw(alice), 0);
        vm.assertEq(withdraw(sponsor), usd(400_000));
        vm.assertEq(withdraw(sponsor), 0);
        vm.assertEq(withdraw(issuer), 0);
    }

    function test_aRaiseThatIsNotClosedInTimeFails() public {
        open();
        subscribe(alice, usd(1_000), 0);
        vm.warp(offering.deadline() + 30 days - 1);
        vm.assertEq(withdraw(alice), 0);
        vm.warp(clock() + 1);
        vm.assertEq(withdraw(alice), usd(1_000));
    }

    function _reject(address investor) private {
        vm.prank(agent);
        offering.reject(investor);
    }

    function _refuses(address investor, uint104 forShares, uint104 forNotes, bytes4 reason)
        private
    {
        vm.expectPartialRevert(reason);
        vm.prank(investor);
        offering.subscribe(investor, [forShares, forNotes]);
    }
}
