// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Operations} from "./support/Operations.sol";
import {vm} from "./support/Vm.sol";

/// @notice Ceilings on whole transactions: in isolation, each call is charged as one.
/// forge-config: default.isolate = true
contract GasTest is Operations {
    function setUp() public {
        delete schedule;
        for (uint256 year = 0; year < 100; ++year) {
            addYear(0, 6_000, 0);
        }
        launch();
        settleYear(5_000);
    }

    function test_theFirstTransferAfterAPayout() public {
        transfer(shares, alice, bob, TOKEN);
        _costAtMost(70_000);
    }

    function test_aClaimAfterOnePeriodToAWalletWithNoCash() public {
        vm.prank(alice);
        shares.claim();
        _costAtMost(75_000);
    }

    function test_aClaimAfterAHundredPeriods() public {
        while (waterfall.settled() < 100) settleYear(5_000);
        vm.prank(alice);
        shares.claim();
        _costAtMost(75_000);
    }

    function test_anAdmission() public {
        admit(stranger, true, 124_000);
        _costAtMost(50_000);
    }

    function _costAtMost(uint256 ceiling) private view {
        uint256 used = vm.lastCallGas().used;
        vm.assertGe(used, 21_000 + 20_000, "not measured as a whole transaction");
        vm.assertLe(used, ceiling);
    }
}
