// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Appointments} from "../../src/governance/Appointments.sol";
import {Registry} from "../../src/registry/Registry.sol";
import {Statement} from "../../src/waterfall/Statement.sol";
import {Operations} from "../support/Operations.sol";
import {vm} from "../support/Vm.sol";

contract ReportersTest is Operations {
    function setUp() public {
        launch();
    }

    function test_aReporterRotatesItsOwnKey() public {
        Statement memory s = endYear(5_000);
        bytes[] memory byTheOldKey = signatures(s);
        rotate(0, stranger);
        refuses(s, byTheOldKey, Appointments.NotReporter.selector);
        settle(s, usd(500_000));
        vm.assertEq(appointments.reporters().length, 3);
    }

    function test_whatAnOldKeyAttestedNoLongerCounts() public {
        attest("subject", 1);
        rotate(0, stranger);
        attest("subject", 1);
        vm.assertFalse(appointments.isAttested("subject"));
        attest("subject", 2);
        vm.assertTrue(appointments.isAttested("subject"));
    }

    function test_onlyAReporterRotatesOrAttests() public {
        vm.expectPartialRevert(Appointments.NotReporter.selector);
        appointments.rotate(stranger);
        vm.expectPartialRevert(Appointments.NotReporter.selector);
        appointments.attest("subject");
    }

    function test_aSuccessorIsANewKey() public {
        _refusesSuccessor(reporters[1], Appointments.InvalidAppointee.selector);
        _refusesSuccessor(address(0), Appointments.InvalidAppointee.selector);
    }

    function test_reportersAreIndependentOfEveryOtherRole() public {
        address[3] memory interested = [issuer, agent, operator];
        for (uint256 i = 0; i < interested.length; ++i) {
            _refusesSlate(only(interested[i]), 1, operator, Registry.RolesNotSeparate.selector);
            _refusesSuccessor(interested[i], Registry.RolesNotSeparate.selector);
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

    function _refusesSuccessor(address successor, bytes4 reason) private {
        vm.expectPartialRevert(reason);
        vm.prank(reporters[0]);
        appointments.rotate(successor);
    }

    function _refusesSlate(address[] memory signers, uint256 quorum, address payee, bytes4 reason)
        private
    {
        vm.expectPartialRevert(reason);
        this.newAppointments(Appointments.Slate(1, signers, quorum, payee));
    }
}
