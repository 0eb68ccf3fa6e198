// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {vm} from "./Vm.sol";

/// @notice Named wallets, and EIP-712 signing written from the standard.
abstract contract Wallets {
    mapping(address wallet => uint256) private _keys;

    address internal issuer = wallet("issuer");
    address internal agent = wallet("transfer agent");
    address internal sponsor = wallet("sponsor");
    address internal lender = wallet("lender");
    address internal operator = wallet("operator");
    address internal state = wallet("state");
    address internal taxAuthority = wallet("tax authority");
    address internal fund = wallet("decommissioning fund");
    address internal alice = wallet("alice");
    address internal bob = wallet("bob");
    address internal carol = wallet("carol");
    /// @dev The second wallet of whichever role misbehaves.
    address internal accomplice = wallet("accomplice");
    /// @dev A wallet that the registry does not know.
    address internal stranger = wallet("stranger");

    function wallet(string memory name) internal returns (address account) {
        uint256 key = uint256(keccak256(bytes(name)));
        account = vm.addr(key);
        _keys[account] = key;
        vm.label(account, name);
    }

    function signParts(address signer, bytes32 digest)
        internal
        view
        returns (uint8 v, bytes32 r, bytes32 s)
    {
        return vm.sign(_keys[signer], digest);
    }

    function sign(address signer, bytes32 digest) internal view returns (bytes memory) {
        (uint8 v, bytes32 r, bytes32 s) = signParts(signer, digest);
        return abi.encodePacked(r, s, v);
    }

    function typedDigest(string memory name, address verifier, bytes32 structHash)
        internal
        view
        returns (bytes32)
    {
        return typedDigest(name, "1", verifier, structHash);
    }

    function typedDigest(
        string memory name,
        bytes memory version,
        address verifier,
        bytes32 structHash
    ) internal view returns (bytes32) {
        bytes32 typehash = keccak256(
            "EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"
        );
        bytes32 domain = keccak256(
            abi.encode(
                typehash, keccak256(bytes(name)), keccak256(version), block.chainid, verifier
            )
        );
        return keccak256(abi.encodePacked("\x19\x01", domain, structHash));
    }

    function ascending(address a, address b) internal pure returns (address[] memory pair) {
        pair = new address[](2);
        (pair[0], pair[1]) = a < b ? (a, b) : (b, a);
    }

    function only(address account) internal pure returns (address[] memory list) {
        list = new address[](1);
        list[0] = account;
    }
}
