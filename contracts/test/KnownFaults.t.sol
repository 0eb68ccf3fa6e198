// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Appointments} from "../src/governance/Appointments.sol";
import {Offering} from "../src/offering/Offering.sol";
import {IERC7943} from "../src/token/IERC7943.sol";
import {SecurityToken} from "../src/token/SecurityToken.sol";
import {Statement} from "../src/waterfall/Statement.sol";
import {Waterfall} from "../src/waterfall/Waterfall.sol";
import {BlockingStablecoin} from "./support/BlockingStablecoin.sol";
import {Operations} from "./support/Operations.sol";
import {vm} from "./support/Vm.sol";

/// @notice One test for each of eleven faults that other token systems have shipped.
contract KnownFaultsTest is Operations {
    function test_aBlockedPayeeHoldsUpNoOneElse() public {
        launch();
        cash.setBlocked(state, true);
        cash.setBlocked(operator, true);
        cash.setBlocked(bob, true);
        Statement memory s = endYear(5_000);
        s.wholesaleRevenue = signed(150_000);
        settle(s, usd(650_000));
        vm.assertEq(claim(shares, alice), usd(17_000));

        vm.expectPartialRevert(BlockingStablecoin.Blocked.selector);
        waterfall.withdraw(state);
        cash.setBlocked(state, false);
        waterfall.withdraw(state);
        vm.assertEq(cash.balanceOf(state), usd(150_000));
    }

    function test_tokensMovedInThePayoutsOwnBlockEarnOnce() public {
        launch();
        Statement memory s = endYear(5_000);
        transfer(shares, alice, carol, 400 * TOKEN);
        settle(s, usd(500_000));
        vm.assertEq(claim(shares, carol), usd(17_000));
        transfer(shares, carol, alice, 400 * TOKEN);
        vm.assertEq(claim(shares, alice), 0);
    }

    function test_aTransferToOneselfChangesNothing() public {
        launch();
        settleYear(5_000);
        transfer(shares, alice, alice, 400 * TOKEN);
        vm.assertEq(shares.holderCount(), 3);
        vm.assertEq(claim(shares, alice), usd(17_000));
        transfer(shares, alice, alice, 400 * TOKEN);
        vm.assertEq(claim(shares, alice), 0);
    }

    function test_aTinyPayoutOverAHugeSupplyIsNotRoundedAway() public {
        offer.tokenPrice = 1;
        launch();
        vm.assertEq(shares.totalSupply(), 400e9 * TOKEN);

        uint256 claimed;
        for (uint256 i = 0; i < 10; ++i) {
            cash.mint(address(shares), 1);
            vm.prank(address(waterfall));
            shares.distribute(1);
            claimed += claim(shares, alice);
        }
        vm.assertEq(claimed, 1);
    }

    function test_balanceSupplyAndPotAreReadAtOneInstant() public {
        open();
        subscribe(alice, usd(40_000), 0);
        subscribe(bob, usd(20_000), 0);
        close();
        offering.deliver(only(alice));
        settleYear(5_000);

        // Each of the three could seem to change before Alice claims.
        transfer(shares, sponsor, alice, 1_000 * TOKEN);
        offering.deliver(only(bob));
        claim(shares, sponsor);
        cash.mint(address(shares), usd(1_000_000));
        vm.assertEq(claim(shares, alice), usd(17_000));
        vm.assertEq(claim(shares, bob), usd(8_500));
    }

    function test_cashMayHaveSixOrEighteenDecimals() public {
        for (uint8 places = 6; places <= 18; places += 12) {
            draftTerms(places);
            launch();
            settleYear(5_000);
            vm.assertEq(shares.balanceOf(alice), 400 * TOKEN);
            vm.assertEq(claim(shares, alice), 17_000 * 10 ** places);
            // A sixth does not end, so the notes' index is rounded down.
            vm.assertApproxEqAbs(claim(notes, alice), 23_000 * 10 ** places, 1);
        }
    }

    function test_recoveryMovesEverythingAndRetiresTheOldWallet() public {
        offer.regime.resaleLockup = 1_000 days;
        launch();
        settleYear(5_000);
        freeze(notes, alice, 100 * TOKEN);
        recover(alice, stranger);

        vm.assertEq(claim(shares, alice) + claim(notes, alice), 0);
        vm.assertEq(claim(shares, stranger), usd(17_000));
        vm.assertApproxEqAbs(claim(notes, stranger), usd(23_000), 1);
        vm.assertEq(shares.balanceOf(stranger), 400 * TOKEN);
        vm.assertEq(notes.balanceOf(stranger), 600 * TOKEN);
        vm.assertEq(notes.getFrozenTokens(stranger), 100 * TOKEN);
        vm.expectPartialRevert(SecurityToken.ResaleLockedUp.selector);
        transfer(shares, stranger, bob, 1);
        vm.expectPartialRevert(IERC7943.ERC7943CannotReceive.selector);
        transfer(notes, lender, alice, 1);
    }

    function test_aLateDepositShortChangesNoEarlyClaimant() public {
        launch();
        settleYear(5_000);
        uint256 early = claim(shares, alice);
        cash.mint(address(waterfall), usd(40_000));
        vm.assertEq(shares.claimable(bob), usd(8_500));

        Statement memory s = endYear(5_000);
        s.otherIncome = usd(40_000);
        settle(s, usd(500_000));
        vm.assertEq(early + claim(shares, alice), usd(39_000));
        vm.assertEq(claim(shares, bob), usd(19_500));
    }

    function test_aBuyerGetsTokensOrARefundButNeverBoth() public {
        open();
        subscribe(alice, usd(40_000), 0);
        vm.assertEq(shares.totalSupply(), 0);
        uint256 beforeTheEnd = vm.snapshotState();

        close();
        offering.deliver(only(alice));
        transfer(shares, alice, bob, 400 * TOKEN);
        vm.warp(clock() + 365 days);
        vm.assertEq(withdraw(alice), 0);

        vm.revertToState(beforeTheEnd);
        vm.warp(clock() + 365 days);
        vm.assertEq(withdraw(alice), usd(40_000));
        vm.expectPartialRevert(Offering.WrongPhase.selector);
        offering.close();
        vm.assertEq(shares.totalSupply(), 0);
    }

    function test_refundsOpenByTheDeadlineAlone() public {
        offer.minimumRaise = usd(50_000);
        open();
        subscribe(alice, usd(40_000), 0);
        revoke(alice);
        vm.warp(offering.deadline());
        vm.assertEq(withdraw(alice), usd(40_000));
    }

    function test_aSignatureIsForOneChainContractPeriodAndExpiry() public {
        launch();
        bytes4 unsigned = Appointments.NotReporter.selector;
        Statement memory s = endYear(5_000);
        cash.mint(address(waterfall), usd(1_000_000));
        bytes[] memory signs = signatures(s);

        address twin = address(newWaterfall());
        refuses(s, signatures(s, twin, ascending(reporters[0], reporters[1])), unsigned);
        vm.chainId(1);
        refuses(s, signs, unsigned);
        vm.chainId(31337);

        postSigned(s, signs);
        refuses(s, signs, Waterfall.WrongPeriod.selector);
        vm.warp(endOf(1));
        s.period = 1;
        refuses(s, signs, Waterfall.StatementExpired.selector);
        s.expiry = clock();
        refuses(s, signs, unsigned);
    }
}
