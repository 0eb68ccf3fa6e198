// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {PeriodTerms, Revision, Statement} from "../../src/waterfall/Statement.sol";
import {Waterfall} from "../../src/waterfall/Waterfall.sol";
import {Project} from "./Project.sol";
import {vm} from "./Vm.sol";

/// @notice The farm after close: the reporters' statements, and the cash that goes with them.
abstract contract Operations is Project {
    Revision[] internal revisions;

    /// @dev Settles the next period with `mwh` of energy, costs on budget and the cash to match.
    function settleYear(uint256 mwh) internal {
        Statement memory statement = endYear(mwh);
        settle(statement, statement.orecRevenue);
    }

    /// @dev Moves to the end of the next period and drafts its statement, all but the payouts.
    function endYear(uint256 mwh) internal returns (Statement memory statement) {
        statement.period = waterfall.settled();
        PeriodTerms storage period = schedule[statement.period];
        if (clock() < period.end) vm.warp(period.end);
        statement.expiry = clock() + 1 days;
        (statement.energyWh, statement.orecWh) = (int256(mwh * MWH), mwh * MWH);
        statement.orecRevenue = mwh * period.orecPrice;
        statement.revisionsHash = keccak256(abi.encode(revisions));
        statement.opex = period.opex;
    }

    function settle(Statement memory statement, uint256 cashIn) internal {
        complete(statement, cashIn);
        post(statement);
    }

    /// @dev Sends the cash, and copies the payouts from the contract's refusal of a wrong one. The
    /// tests then check the cash that moves against sums of their own.
    function complete(Statement memory statement, uint256 cashIn) internal {
        cash.mint(address(waterfall), cashIn);
        statement.debtService = type(uint256).max;
        try this.post(statement) {
            revert("a wrong payout was accepted");
        } catch (bytes memory refusal) {
            vm.assertEq(bytes32(bytes4(refusal)), bytes32(Waterfall.WrongPayout.selector));
            (statement.debtService, statement.payoutPerShare, statement.payoutPerNote) =
                this.payoutsIn(refusal);
        }
    }

    function payoutsIn(bytes calldata refusal) external pure returns (uint256, uint256, uint256) {
        return abi.decode(refusal[4:], (uint256, uint256, uint256));
    }

    function post(Statement memory statement) public {
        postSigned(statement, signatures(statement));
    }

    function postSigned(Statement memory statement, bytes[] memory signed) public {
        uint256 period = statement.period;
        waterfall.settle(statement, revisions, schedule[period], hashFrom(period + 1), signed);
    }

    function refuses(Statement memory statement, bytes4 reason) internal {
        refuses(statement, signatures(statement), reason);
    }

    function refuses(Statement memory statement, bytes[] memory signed, bytes4 reason) internal {
        vm.expectPartialRevert(reason);
        this.postSigned(statement, signed);
    }

    function signatures(Statement memory statement) internal view returns (bytes[] memory) {
        return signatures(statement, address(waterfall), ascending(reporters[0], reporters[1]));
    }

    function signatures(Statement memory statement, address verifier, address[] memory signers)
        internal
        view
        returns (bytes[] memory signed)
    {
        bytes32 typehash = keccak256(
            "Statement(uint256 period,uint256 expiry,bytes32 readingsHash,uint8 gapPolicy,"
            "int256 energyWh,uint256 orecWh,uint256 orecWhAfterStep,uint256 orecRevenue,"
            "int256 wholesaleRevenue,bytes32 revisionsHash,int256 energyCorrectionWh,"
            "int256 revenueCorrection,int256 refundCorrection,uint256 otherIncome,uint256 opex,"
            "uint256 tax,uint256 debtService,uint256 payoutPerShare,uint256 payoutPerNote)"
        );
        bytes32 structHash = keccak256(abi.encode(typehash, statement));
        bytes32 digest = typedDigest("Windshare Waterfall", verifier, structHash);
        signed = new bytes[](signers.length);
        for (uint256 i = 0; i < signers.length; ++i) {
            signed[i] = sign(signers[i], digest);
        }
    }
}
