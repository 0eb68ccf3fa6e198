// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {SignatureChecker} from "@openzeppelin/contracts/utils/cryptography/SignatureChecker.sol";

/// @notice Signatures of any wallet: a key's, a contract's (ERC-1271), or those of a key that has
/// delegated to code (EIP-7702).
library Signatures {
    error InvalidSignature(address signer);

    function requireSigned(address signer, bytes32 digest, bytes calldata signature) internal view {
        // slither-disable-next-line unused-return (the last value only describes the error)
        (address key, ECDSA.RecoverError fault,) = ECDSA.tryRecoverCalldata(digest, signature);
        require(
            (fault == ECDSA.RecoverError.NoError && key == signer)
                || SignatureChecker.isValidERC1271SignatureNowCalldata(signer, digest, signature),
            InvalidSignature(signer)
        );
    }
}
