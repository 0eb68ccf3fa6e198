// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {TestStablecoin} from "../../src/testing/TestStablecoin.sol";

/// @notice Cash whose issuer can block an account, as real stablecoins' issuers can.
contract BlockingStablecoin is TestStablecoin {
    mapping(address account => bool) private _blocked;

    error Blocked(address account);

    constructor(uint8 decimals_) TestStablecoin(decimals_) {}

    function setBlocked(address account, bool blocked) external {
        _blocked[account] = blocked;
    }

    function _update(address from, address to, uint256 amount) internal override {
        require(!_blocked[to], Blocked(to));
        super._update(from, to, amount);
    }
}
