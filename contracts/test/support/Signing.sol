// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {JUNIOR, NOTES, SHARES, TRANCHES} from "../../src/common/Tranches.sol";
import {Market} from "../../src/market/Market.sol";
import {Offering} from "../../src/offering/Offering.sol";
import {Registry} from "../../src/registry/Registry.sol";
import {Project} from "./Project.sol";

/// @notice What investors and the transfer agent sign for someone else to send.
abstract contract Signing is Project {
    function signOrder(address signer, Market.Order memory order)
        internal
        view
        returns (bytes memory)
    {
        bytes32 typehash = keccak256(
            "Order(address maker,address token,bool selling,uint256 amount,uint256 price,"
            "uint256 expiry,uint256 salt)"
        );
        bytes32 structHash = keccak256(abi.encode(typehash, order));
        return sign(signer, typedDigest("Windshare Market", address(market), structHash));
    }

    function signAdmission(address signer, address investor, Registry.Admission memory admission)
        internal
        view
        returns (bytes memory)
    {
        bytes32 typehash = keccak256(
            "Admit(address investor,uint40 expiry,uint16 country,bool accredited,uint64 limit)"
        );
        bytes32 structHash = keccak256(abi.encode(typehash, investor, admission));
        return sign(signer, typedDigest("Windshare Registry", address(registry), structHash));
    }

    /// @dev It is good for a day.
    function signPayment(address investor, uint104[TRANCHES] memory amounts, bytes32 salt)
        internal
        view
        returns (Offering.Payment memory payment)
    {
        (payment.validBefore, payment.salt) = (clock() + 1 days, salt);
        bytes32 typehash = keccak256(
            "ReceiveWithAuthorization(address from,address to,uint256 value,uint256 validAfter,"
            "uint256 validBefore,bytes32 nonce)"
        );
        uint256 total = amounts[SHARES] + amounts[NOTES] + amounts[JUNIOR];
        bytes32 nonce = keccak256(abi.encode(amounts, salt));
        bytes32 structHash = keccak256(
            abi.encode(typehash, investor, offering, total, 0, payment.validBefore, nonce)
        );
        (payment.v, payment.r, payment.s) =
            signParts(investor, typedDigest("Windshare test cash", address(cash), structHash));
    }

    function signCancellation(address investor, uint256 subscribed, uint256 expiry)
        internal
        view
        returns (bytes memory)
    {
        bytes32 typehash = keccak256(
            "Cancel(address investor,uint256 subscribed,uint256 nonce,uint256 expiry)"
        );
        bytes32 structHash = keccak256(
            abi.encode(typehash, investor, subscribed, offering.nonces(investor), expiry)
        );
        return sign(investor, typedDigest("Windshare Offering", address(offering), structHash));
    }
}
