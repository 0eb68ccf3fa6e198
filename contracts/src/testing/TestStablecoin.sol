// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {IERC3009} from "../offering/IERC3009.sol";

/// @notice Worthless cash for test chains, which anyone can mint.
contract TestStablecoin is ERC20, EIP712, IERC3009 {
    bytes32 private constant TYPEHASH = keccak256(
        "ReceiveWithAuthorization(address from,address to,uint256 value,uint256 validAfter,"
        "uint256 validBefore,bytes32 nonce)"
    );

    uint8 private immutable _decimals;
    mapping(address from => mapping(bytes32 nonce => bool used)) public authorizationState;

    event AuthorizationUsed(address indexed authorizer, bytes32 indexed nonce);

    error InvalidAuthorization(address from);

    constructor(uint8 decimals_)
        ERC20("Windshare test cash", "TEST")
        EIP712("Windshare test cash", "1")
    {
        _decimals = decimals_;
    }

    /// @notice Gives `to` new cash.
    function mint(address to, uint256 amount) external {
        _mint(to, amount);
    }

    /// @notice As `mint`, for each recipient in turn.
    function mintMany(address[] calldata recipients, uint256[] calldata amounts) external {
        for (uint256 i = 0; i < recipients.length; ++i) {
            _mint(recipients[i], amounts[i]);
        }
    }

    /// @inheritdoc IERC3009
    function receiveWithAuthorization(
        address from,
        address to,
        uint256 value,
        uint256 validAfter,
        uint256 validBefore,
        bytes32 nonce,
        uint8 v,
        bytes32 r,
        bytes32 s
    ) external {
        bytes32 digest = _hashTypedDataV4(
            keccak256(abi.encode(TYPEHASH, from, to, value, validAfter, validBefore, nonce))
        );
        require(
            msg.sender == to && validAfter < block.timestamp && block.timestamp < validBefore
                && !authorizationState[from][nonce] && ECDSA.recover(digest, v, r, s) == from,
            InvalidAuthorization(from)
        );
        authorizationState[from][nonce] = true;
        emit AuthorizationUsed(from, nonce);
        _transfer(from, to, value);
    }

    /// @notice As chosen at creation.
    function decimals() public view override returns (uint8) {
        return _decimals;
    }
}
