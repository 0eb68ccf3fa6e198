// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {NOTES, SHARES} from "../src/common/Tranches.sol";
import {Appointments} from "../src/governance/Appointments.sol";
import {Market} from "../src/market/Market.sol";
import {Construction} from "../src/offering/Construction.sol";
import {Offering} from "../src/offering/Offering.sol";
import {Notices} from "../src/registry/Notices.sol";
import {Registry} from "../src/registry/Registry.sol";
import {PayoutToken} from "../src/token/PayoutToken.sol";
import {SecurityToken} from "../src/token/SecurityToken.sol";
import {Payees} from "../src/waterfall/Payees.sol";
import {Statement} from "../src/waterfall/Statement.sol";
import {Waterfall} from "../src/waterfall/Waterfall.sol";
import {Balances, Payments, Service} from "../src/waterfall/WaterfallRules.sol";
import {Operations} from "./support/Operations.sol";
import {vm} from "./support/Vm.sol";

/// @notice The ledger is built from events alone, so their figures must be the cash that moved.
contract EventsTest is Operations {
    function test_aSubscriptionAndItsCancellation() public {
        deploy();
        vm.expectEmit(address(offering));
        emit Offering.Opened(START + 30 days);
        vm.prank(issuer);
        offering.open();

        provide(alice, address(offering), 3);
        vm.expectEmit(address(offering));
        emit Offering.Subscribed(alice, 1, 2);
        vm.prank(alice);
        offering.subscribe(alice, [uint104(1), 2]);

        vm.expectEmit(address(offering));
        emit Offering.Cancelled(alice);
        vm.expectEmit(address(offering));
        emit Offering.Withdrawn(alice, 3);
        vm.prank(alice);
        offering.cancel();
    }

    function test_closeAndDelivery() public {
        open();
        subscribe(alice, usd(150_000), 0);
        commit(NOTES, usd(600_000));
        provide(sponsor, address(offering), usd(310_000));
        vm.expectEmit(address(offering));
        emit Offering.Committed(sponsor, SHARES, usd(310_000));
        vm.prank(sponsor);
        offering.commit(SHARES, usd(310_000));

        vm.warp(offering.deadline());
        vm.expectEmit(address(offering));
        emit Offering.Closed(usd(100_000), 0, usd(100_000), usd(900_000));
        vm.expectEmit(address(offering));
        emit Offering.Allotted(sponsor, SHARES, usd(300_000), usd(10_000));
        offering.close();

        vm.expectEmit(address(offering));
        emit Offering.Allotted(alice, SHARES, usd(100_000), usd(50_000));
        vm.expectEmit(address(shares));
        emit SecurityToken.Delivered(alice, 1_000 * TOKEN);
        offering.deliver(only(alice));
    }

    function test_aSettlementAndAPayeesWithdrawal() public {
        launch();
        Statement memory s = endYear(5_000);
        cash.mint(address(waterfall), usd(500_000));
        Payments memory paid;
        (paid.costs.opex, paid.dividend) = (signed(100_000), usd(170_000));
        paid.loans[0] = Service(usd(30_000), usd(200_000));
        Balances memory closing;
        (closing.reserve, closing.loans[0].debt) = (usd(100_000), usd(400_000));

        vm.expectEmit(address(waterfall));
        emit Waterfall.Settled(0, usd(500_000), 0, paid, closing);
        vm.expectEmit(address(shares));
        emit PayoutToken.Distributed(usd(170_000), 42.5e6 * 1e18);
        post(s);

        vm.expectEmit(address(waterfall));
        emit Payees.Withdrawn(operator, usd(100_000));
        waterfall.withdraw(operator);
    }

    function test_theRolesActs() public {
        launch();
        vm.expectEmit(address(shares));
        emit SecurityToken.PauseSet(true);
        vm.prank(agent);
        shares.setPaused(true);

        vm.expectEmit(address(registry));
        emit Registry.DocumentPublished("report", "hash", "report.pdf");
        vm.prank(issuer);
        registry.publishDocument("report", "hash", "report.pdf");

        vm.expectEmit(address(registry));
        emit Registry.TransferAgentAppointed(stranger);
        vm.prank(issuer);
        registry.appointTransferAgent(stranger);
    }

    function test_anAppointment() public {
        deploy();
        Appointments.Slate memory slate = Appointments.Slate(2, reporters, 3, stranger);
        vm.expectEmit(address(appointments));
        emit Appointments.Approved(address(governors[SHARES]), keccak256(abi.encode(slate)));
        vm.prank(address(governors[SHARES]));
        appointments.approve(slate);
        vm.prank(address(governors[SHARES]));
        appointments.back(keccak256(abi.encode(slate)));

        vm.warp(clock() + 7 days);
        vm.expectEmit(address(appointments));
        emit Appointments.Appointed(slate);
        appointments.enact(slate);
    }

    function test_aReportersActs() public {
        deploy();
        vm.expectEmit(address(appointments));
        emit Appointments.Attested(reporters[0], "subject");
        attest("subject", 1);
        vm.expectEmit(address(appointments));
        emit Appointments.ReporterRotated(reporters[0], stranger);
        rotate(0, stranger);
    }

    function test_aJuniorSubscriptionAndItsRejection() public {
        addJuniorNotes();
        open();
        provide(alice, address(offering), 6);
        vm.expectEmit(address(offering));
        emit Offering.Subscribed(alice, 1, 2);
        vm.expectEmit(address(offering));
        emit Offering.SubscribedJunior(alice, 3);
        vm.prank(alice);
        offering.subscribeAll(alice, [uint104(1), 2, 3]);

        vm.expectEmit(address(offering));
        emit Offering.Rejected(alice);
        vm.prank(agent);
        offering.reject(alice);
    }

    function test_aStageAndAnAbandonedBuild() public {
        addStages();
        launch();
        attest(construction.certificateOf(0), 2);
        vm.expectEmit(address(construction));
        emit Construction.StageDrawn(0, usd(200_000));
        construction.draw();

        vm.warp(construction.abandonsFrom());
        vm.expectEmit(address(construction));
        emit Construction.Abandoned(1, usd(700_000));
        construction.abandon();
    }

    function test_theLifeOfANotice() public {
        noticePeriod = 7 days;
        launch();
        vm.expectEmit(address(notices));
        emit Notices.NoticeGiven(1, Notices.Move(address(shares), alice, bob, 1), clock() + 7 days);
        Notices.Move memory move = giveNotice(address(shares), alice, bob, 1);
        vm.expectEmit(address(notices));
        emit Notices.NoticeObjected(1, alice);
        object(move);
        vm.expectEmit(address(notices));
        emit Notices.NoticeRetracted(1);
        vm.prank(agent);
        notices.retract(move);

        giveNotice(address(shares), bob, alice, 1);
        wait(7 days);
        vm.expectEmit(address(notices));
        emit Notices.NoticeUsed(2);
        force(shares, bob, alice, 1);
    }

    function test_aCancelledOrder() public {
        deploy();
        Market.Order memory order = Market.Order(alice, shares, true, 1, 1, 1, 1);
        bytes32 orderHash = market.hashOf(order);
        vm.expectEmit(address(market));
        emit Market.OrderCancelled(orderHash, alice);
        vm.prank(alice);
        market.cancel(order);
    }
}
