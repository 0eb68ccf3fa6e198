// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {JUNIOR, NOTES, SHARES, TRANCHES} from "../src/common/Tranches.sol";
import {Offering} from "../src/offering/Offering.sol";
import {Registry} from "../src/registry/Registry.sol";
import {TestStablecoin} from "../src/testing/TestStablecoin.sol";
import {Operations} from "./support/Operations.sol";
import {Signing} from "./support/Signing.sol";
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
        _costAtMost(51_000);
    }

    function _costAtMost(uint256 ceiling) private view {
        uint256 used = vm.lastCallGas().used;
        vm.assertGe(used, 21_000 + 20_000, "not measured as a whole transaction");
        vm.assertLe(used, ceiling);
    }
}

/// @notice All the gas of an offering, from the investors' test cash to their tokens. It plays one
/// batch of a crowd, which bears its part of the close.
/// forge-config: default.isolate = true
contract OfferingGasTest is Signing {
    uint256 private constant BATCH = 100;
    uint256 private constant CROWD = 10_000;

    bool private _admissionsAreRelayed;
    uint256 private _used;

    function test_investorsWhoBuySharesAndNotes() public {
        vm.assertLe(_gasForEach([usd(200), usd(200), 0]), 250_000);
    }

    function test_investorsWhoBuySharesAndJuniorNotes() public {
        addJuniorNotes();
        vm.assertLe(_gasForEach([usd(200), 0, usd(200)]), 250_000);
    }

    function test_investorsWhoseAdmissionsAreSignedAndRelayed() public {
        _admissionsAreRelayed = true;
        vm.assertLe(_gasForEach([usd(200), usd(200), 0]), 255_000);
    }

    function test_investorsWhoAskForMoreThanIsOffered() public {
        vm.assertLe(_gasForEach([usd(5_000), usd(5_000), 0]), 275_000);
    }

    function _gasForEach(uint104[TRANCHES] memory amounts) private returns (uint256) {
        maxHolders = type(uint32).max;
        offer.regime.limitsInvestors = true;
        open();
        // Plain test cash, without the list of blocked wallets that the other tests need.
        vm.etch(address(cash), address(new TestStablecoin(decimals)).code);
        address[] memory crowd = new address[](BATCH);
        for (uint256 i = 0; i < BATCH; ++i) {
            crowd[i] = wallet(string(abi.encode(i)));
        }
        _fund(crowd, amounts[SHARES] + amounts[NOTES] + amounts[JUNIOR]);
        _admit(crowd);
        _subscribe(crowd, amounts);
        close();
        _used += vm.lastCallGas().used * BATCH / CROWD;
        offering.deliver(crowd);
        _count();
        vm.assertGe(shares.balanceOf(crowd[BATCH - 1]), 2 * TOKEN);
        return _used / BATCH;
    }

    function _fund(address[] memory crowd, uint256 amount) private {
        uint256[] memory amounts = new uint256[](BATCH);
        for (uint256 i = 0; i < BATCH; ++i) {
            amounts[i] = amount;
        }
        cash.mintMany(crowd, amounts);
        _count();
    }

    function _admit(address[] memory crowd) private {
        Registry.Admission memory admission =
            Registry.Admission(type(uint40).max, 840, false, 10_000);
        Registry.Admission[] memory admissions = new Registry.Admission[](BATCH);
        bytes[] memory calls = new bytes[](BATCH);
        for (uint256 i = 0; i < BATCH; ++i) {
            admissions[i] = admission;
            bytes memory signature = signAdmission(agent, crowd[i], admission);
            calls[i] = abi.encodeCall(Registry.admitSigned, (crowd[i], admission, signature));
        }
        vm.prank(agent);
        if (_admissionsAreRelayed) registry.tryEach(calls);
        else registry.admitMany(crowd, admissions);
        _count();
    }

    function _subscribe(address[] memory crowd, uint104[TRANCHES] memory amounts) private {
        bytes[] memory calls = new bytes[](BATCH);
        for (uint256 i = 0; i < BATCH; ++i) {
            Offering.Payment memory payment =
                signPayment(crowd[i], amounts, keccak256(abi.encode(i)));
            calls[i] = abi.encodeCall(Offering.subscribeSigned, (crowd[i], amounts, payment));
        }
        offering.tryEach(calls);
        _count();
    }

    function _count() private {
        _used += vm.lastCallGas().used;
    }
}
