// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Signatures} from "../../src/common/Signatures.sol";
import {JUNIOR, TRANCHES} from "../../src/common/Tranches.sol";
import {Offering} from "../../src/offering/Offering.sol";
import {Registry} from "../../src/registry/Registry.sol";
import {TestStablecoin} from "../../src/testing/TestStablecoin.sol";
import {Signing} from "../support/Signing.sol";
import {vm} from "../support/Vm.sol";

/// @notice A relayer sends what others have signed, and cannot alter, replay or redirect it.
contract RelayingTest is Signing {
    Registry.Admission private admission = Registry.Admission(type(uint40).max, 840, false, 5_000);
    uint104[TRANCHES] private amounts = [usd(100), usd(200), usd(300)];

    function setUp() public {
        addJuniorNotes();
        open();
        cash.mint(alice, usd(10_000));
        cash.mint(bob, usd(10_000));
    }

    function test_anAdmissionIsRelayedOnceAndCannotUndoARevocation() public {
        bytes memory signature = signAdmission(agent, stranger, admission);
        registry.admitSigned(stranger, admission, signature);
        vm.assertTrue(registry.isAdmitted(stranger));

        revoke(stranger);
        vm.expectPartialRevert(Registry.AlreadyAdmitted.selector);
        registry.admitSigned(stranger, admission, signature);
    }

    function test_anAdmissionCannotReviveARetiredWallet() public {
        recover(alice, stranger);
        bytes memory signature = signAdmission(agent, alice, admission);
        vm.expectPartialRevert(Registry.WalletRetired.selector);
        registry.admitSigned(alice, admission, signature);
    }

    function test_anAdmissionCannotBeAlteredOrRedirected() public {
        bytes memory signature = signAdmission(agent, stranger, admission);
        _refusesAdmission(accomplice, admission, signature);
        for (uint256 field = 0; field < 4; ++field) {
            Registry.Admission memory altered = admission;
            if (field == 0) altered.expiry -= 1;
            if (field == 1) altered.country += 1;
            if (field == 2) altered.accredited = true;
            if (field == 3) altered.limit += 1;
            _refusesAdmission(stranger, altered, signature);
        }
    }

    function test_anAdmissionIsForOneAgentChainAndProject() public {
        _refusesAdmission(stranger, admission, signAdmission(issuer, stranger, admission));
        bytes memory signature = signAdmission(agent, stranger, admission);
        vm.chainId(1);
        _refusesAdmission(stranger, admission, signature);
        vm.chainId(31337);

        vm.prank(issuer);
        registry.appointTransferAgent(carol);
        _refusesAdmission(stranger, admission, signature);
        deploy();
        _refusesAdmission(stranger, admission, signature);
    }

    function test_aSubscriptionIsRelayedOnceEvenAfterItIsCancelled() public {
        Offering.Payment memory payment = signPayment(alice, amounts, "salt");
        offering.subscribeSigned(alice, amounts, payment);
        vm.assertEq(offering.subscriptionsOf(alice)[JUNIOR], usd(300));
        vm.assertEq(cash.balanceOf(alice), usd(9_400));
        _refusesPayment(alice, amounts, payment);

        vm.prank(alice);
        offering.cancel();
        _refusesPayment(alice, amounts, payment);
    }

    function test_aSubscriptionCannotBeAltered() public {
        Offering.Payment memory payment = signPayment(alice, amounts, "salt");
        _refusesPayment(alice, [usd(300), usd(200), usd(100)], payment);
        _refusesPayment(alice, [usd(100), usd(200), usd(301)], payment);
        payment.salt = "pepper";
        _refusesPayment(alice, amounts, payment);
        (payment.salt, payment.validBefore) = ("salt", payment.validBefore + 1);
        _refusesPayment(alice, amounts, payment);
    }

    function test_aSubscriptionCannotBeRedirected() public {
        Offering.Payment memory p = signPayment(alice, amounts, "salt");
        _refusesPayment(bob, amounts, p);

        // Sent straight to the stablecoin, it would put cash in escrow for no one.
        bytes32 nonce = keccak256(abi.encode(amounts, p.salt));
        vm.expectPartialRevert(TestStablecoin.InvalidAuthorization.selector);
        cash.receiveWithAuthorization(
            alice, address(offering), usd(600), 0, p.validBefore, nonce, p.v, p.r, p.s
        );
    }

    function test_aSubscriptionIsForOneChainAndExpires() public {
        Offering.Payment memory payment = signPayment(alice, amounts, "salt");
        vm.chainId(1);
        _refusesPayment(alice, amounts, payment);
        vm.chainId(31337);
        vm.warp(payment.validBefore);
        _refusesPayment(alice, amounts, payment);
    }

    function test_aSignedSubscriptionKeepsTheOfferingsRules() public {
        Offering.Payment memory payment = signPayment(alice, amounts, "salt");
        revoke(alice);
        vm.expectPartialRevert(Offering.NotAdmitted.selector);
        offering.subscribeSigned(alice, amounts, payment);
    }

    function test_aCoinThatAcceptsTheCallAndPaysNothingBuysNothing() public {
        Offering.Payment memory payment = signPayment(alice, amounts, "salt");
        // This code answers every call with one word of zeros.
        vm.etch(address(cash), hex"60206000f3");
        vm.expectPartialRevert(Offering.PaymentNotMade.selector);
        offering.subscribeSigned(alice, amounts, payment);
    }

    function test_aCancellationIsRelayedOnceAndPaysTheInvestor() public {
        bytes memory signature = _subscribeAndSignCancellation();
        offering.cancelSigned(alice, clock(), signature);
        vm.assertEq(cash.balanceOf(alice), usd(10_600));

        subscribeAll(alice, amounts);
        _refusesCancellation(alice, clock(), signature);
    }

    function test_aCancellationThatWasHeldBackCannotUndoALaterSubscription() public {
        bytes memory signature = _subscribeAndSignCancellation();
        vm.prank(alice);
        offering.cancel();
        subscribeAll(alice, amounts);
        _refusesCancellation(alice, clock(), signature);
    }

    function test_aCancellationCannotBeAlteredOrRedirected() public {
        bytes memory signature = _subscribeAndSignCancellation();
        subscribeAll(bob, amounts);
        _refusesCancellation(bob, clock(), signature);
        _refusesCancellation(alice, clock() + 1, signature);
        vm.chainId(1);
        _refusesCancellation(alice, clock(), signature);
        vm.chainId(31337);
        subscribe(alice, 1, 0);
        _refusesCancellation(alice, clock(), signature);
    }

    function test_aCancellationExpiresAndKeepsTheRegimesRules() public {
        bytes memory signature = _subscribeAndSignCancellation();
        wait(1);
        vm.expectPartialRevert(Offering.SignatureExpired.selector);
        offering.cancelSigned(alice, clock() - 1, signature);

        vm.warp(offering.deadline());
        signature = signCancellation(alice, usd(600), clock());
        vm.expectPartialRevert(Offering.CancellationClosed.selector);
        offering.cancelSigned(alice, clock(), signature);
    }

    function _subscribeAndSignCancellation() private returns (bytes memory) {
        subscribeAll(alice, amounts);
        return signCancellation(alice, usd(600), clock());
    }

    function _refusesAdmission(
        address investor,
        Registry.Admission memory stated,
        bytes memory signature
    ) private {
        vm.expectPartialRevert(Signatures.InvalidSignature.selector);
        registry.admitSigned(investor, stated, signature);
    }

    function _refusesPayment(
        address investor,
        uint104[TRANCHES] memory stated,
        Offering.Payment memory payment
    ) private {
        vm.expectPartialRevert(TestStablecoin.InvalidAuthorization.selector);
        offering.subscribeSigned(investor, stated, payment);
    }

    function _refusesCancellation(address investor, uint256 expiry, bytes memory signature)
        private
    {
        vm.expectPartialRevert(Signatures.InvalidSignature.selector);
        offering.cancelSigned(investor, expiry, signature);
    }
}
