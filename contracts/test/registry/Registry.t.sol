// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Ownable} from "@openzeppelin/contracts/access/Ownable.sol";
import {Registry} from "../../src/registry/Registry.sol";
import {Project} from "../support/Project.sol";
import {vm} from "../support/Vm.sol";

contract RegistryTest is Project {
    Registry.Admission private admission = Registry.Admission(uint40(START + 1 days), 276, true, 7);

    function setUp() public {
        deploy();
    }

    function test_admissionIsRecorded() public {
        vm.expectEmit(address(registry));
        emit Registry.Admitted(stranger, admission);
        vm.prank(agent);
        registry.admit(stranger, admission);

        (uint40 expiry, uint16 country, bool accredited, uint64 limit,) = registry.records(stranger);
        vm.assertEq(expiry, START + 1 days);
        vm.assertEq(country, 276);
        vm.assertTrue(accredited);
        vm.assertEq(limit, 7);
    }

    function test_admissionLapsesAtItsExpiry() public {
        vm.prank(agent);
        registry.admit(stranger, admission);
        vm.warp(admission.expiry - 1);
        vm.assertTrue(registry.isAdmitted(stranger));
        vm.warp(admission.expiry);
        vm.assertFalse(registry.isAdmitted(stranger));
    }

    function test_admitsManyAtOnce() public {
        address[] memory investors = ascending(stranger, wallet("dave"));
        Registry.Admission[] memory admissions = new Registry.Admission[](2);
        (admissions[0], admissions[1]) = (admission, admission);
        vm.prank(agent);
        registry.admitMany(investors, admissions);
        vm.assertTrue(registry.isAdmitted(investors[0]) && registry.isAdmitted(investors[1]));

        vm.expectPartialRevert(Registry.LengthsDiffer.selector);
        vm.prank(agent);
        registry.admitMany(only(stranger), admissions);
    }

    function test_onlyTheTransferAgentAdmits() public {
        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        vm.prank(issuer);
        registry.admit(stranger, admission);

        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        vm.prank(issuer);
        registry.admitMany(only(stranger), new Registry.Admission[](1));
    }

    function test_theOfferingAndTheZeroAddressAreNeverInvestors() public {
        vm.expectPartialRevert(Registry.WalletRetired.selector);
        admit(address(offering));
        vm.expectPartialRevert(Registry.WalletRetired.selector);
        admit(address(0));
    }

    function test_onlyTheIssuerReplacesTheTransferAgent() public {
        vm.expectPartialRevert(Ownable.OwnableUnauthorizedAccount.selector);
        vm.prank(agent);
        registry.appointTransferAgent(stranger);

        vm.prank(issuer);
        registry.appointTransferAgent(stranger);
        vm.assertEq(registry.transferAgent(), stranger);
        vm.expectPartialRevert(Registry.NotTransferAgent.selector);
        admit(alice);
    }

    function test_noWalletIsBothIssuerAndTransferAgent() public {
        vm.expectPartialRevert(Registry.RolesNotSeparate.selector);
        vm.prank(issuer);
        registry.appointTransferAgent(issuer);

        vm.prank(issuer);
        registry.transferOwnership(agent);
        vm.expectPartialRevert(Registry.RolesNotSeparate.selector);
        vm.prank(agent);
        registry.acceptOwnership();
    }

    function test_neitherRoleCanBeLeftEmpty() public {
        vm.expectPartialRevert(Registry.InvalidWallet.selector);
        vm.prank(issuer);
        registry.renounceOwnership();

        vm.expectPartialRevert(Registry.InvalidWallet.selector);
        vm.prank(issuer);
        registry.appointTransferAgent(address(0));
    }

    function test_onlyTheIssuerPublishesDocumentsAndTheTermsStayFixed() public {
        vm.expectPartialRevert(Ownable.OwnableUnauthorizedAccount.selector);
        vm.prank(agent);
        registry.publishDocument("terms", "new", "terms.toml");

        vm.prank(issuer);
        registry.publishDocument("terms", "new", "terms.toml");
        (bytes32 hash, string memory uri) = registry.documents("terms");
        vm.assertEq(hash, bytes32("new"));
        vm.assertEq(uri, "terms.toml");
        vm.assertEq(registry.termsHash(), TERMS_HASH);
    }
}
