// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20Errors} from "@openzeppelin/contracts/interfaces/draft-IERC6093.sol";
import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {ERC20Permit} from "@openzeppelin/contracts/token/ERC20/extensions/ERC20Permit.sol";
import {Project} from "../support/Project.sol";
import {vm} from "../support/Vm.sol";

/// @notice ERC-20, ERC-2612 (permit), ERC-165 and ERC-6372 (the clock).
contract StandardsTest is Project {
    function setUp() public {
        launch();
    }

    function test_describesItself() public view {
        vm.assertEq(shares.name(), "Farm shares");
        vm.assertEq(notes.symbol(), "NOTE");
        vm.assertEq(shares.decimals(), 18);
        vm.assertEq(shares.totalSupply(), 4_000 * TOKEN);
        vm.assertEq(notes.totalSupply(), 6_000 * TOKEN);
        vm.assertEq(shares.clock(), clock());
        vm.assertEq(shares.CLOCK_MODE(), "mode=timestamp");
    }

    function test_declaresItsInterfaces() public view {
        vm.assertTrue(shares.supportsInterface(0x01ffc9a7)); // ERC-165
        vm.assertTrue(shares.supportsInterface(0x36372b07)); // ERC-20
        vm.assertTrue(shares.supportsInterface(0x9d8ff7da)); // ERC-2612
        vm.assertTrue(shares.supportsInterface(0x3edbb4c4)); // ERC-7943
        vm.assertFalse(shares.supportsInterface(0xffffffff));
    }

    function testFuzz_transferMovesTheAmount(uint256 amount) public {
        amount %= 400 * TOKEN + 1;
        vm.expectEmit(address(shares));
        emit IERC20.Transfer(alice, bob, amount);
        vm.prank(alice);
        vm.assertTrue(shares.transfer(bob, amount));

        vm.assertEq(shares.balanceOf(alice), 400 * TOKEN - amount);
        vm.assertEq(shares.balanceOf(bob), 200 * TOKEN + amount);
    }

    function test_transferNeedsTheBalance() public {
        vm.expectPartialRevert(IERC20Errors.ERC20InsufficientBalance.selector);
        transfer(shares, alice, bob, 400 * TOKEN + 1);
    }

    function test_transferFromSpendsTheAllowance() public {
        vm.prank(alice);
        shares.approve(stranger, 10);
        vm.prank(stranger);
        vm.assertTrue(shares.transferFrom(alice, carol, 6));
        vm.assertEq(shares.balanceOf(carol), 6);

        vm.expectPartialRevert(IERC20Errors.ERC20InsufficientAllowance.selector);
        vm.prank(stranger);
        shares.transferFrom(alice, carol, 5);
    }

    function test_aPermitWorksOnce() public {
        (uint8 v, bytes32 r, bytes32 s) = _permit(alice);
        shares.permit(alice, bob, TOKEN, clock(), v, r, s);
        vm.assertEq(shares.allowance(alice, bob), TOKEN);
        vm.assertEq(shares.nonces(alice), 1);

        vm.expectPartialRevert(ERC20Permit.ERC2612InvalidSigner.selector);
        shares.permit(alice, bob, TOKEN, clock(), v, r, s);
    }

    function test_aPermitIsForOneOwnerAndOneToken() public {
        (uint8 v, bytes32 r, bytes32 s) = _permit(alice);
        vm.expectPartialRevert(ERC20Permit.ERC2612InvalidSigner.selector);
        notes.permit(alice, bob, TOKEN, clock(), v, r, s);

        (v, r, s) = _permit(bob);
        vm.expectPartialRevert(ERC20Permit.ERC2612InvalidSigner.selector);
        shares.permit(alice, bob, TOKEN, clock(), v, r, s);
    }

    function test_aPermitExpires() public {
        (uint8 v, bytes32 r, bytes32 s) = _permit(alice);
        vm.warp(clock() + 1);
        vm.expectPartialRevert(ERC20Permit.ERC2612ExpiredSignature.selector);
        shares.permit(alice, bob, TOKEN, clock() - 1, v, r, s);
    }

    /// @dev A signature that lets Bob spend one of Alice's shares, until now.
    function _permit(address signer) private view returns (uint8, bytes32, bytes32) {
        bytes32 typehash = keccak256(
            "Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)"
        );
        bytes32 structHash = keccak256(abi.encode(typehash, alice, bob, TOKEN, 0, clock()));
        return signParts(signer, typedDigest("Farm shares", address(shares), structHash));
    }
}
