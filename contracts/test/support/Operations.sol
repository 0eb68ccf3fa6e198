// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Correction, Statement, Statements} from "../../src/waterfall/Statement.sol";
import {Project} from "./Project.sol";
import {vm} from "./Vm.sol";

/// @notice The farm after close: the reporters' statements, and the cash that goes with them.
abstract contract Operations is Project {
    /// @dev It goes with the next statement that is accepted.
    Correction internal correction;

    /// @dev Settles the next period with `mwh` of energy, costs on budget and the cash to match.
    function settleYear(uint256 mwh) internal {
        Statement memory statement = endYear(mwh);
        settle(statement, uint256(statement.contractPayment));
    }

    /// @dev Moves to the end of the next period, unless that is past, and drafts its statement.
    function endYear(uint256 mwh) internal returns (Statement memory s) {
        s.period = waterfall.settled();
        if (clock() < endOf(s.period)) vm.warp(endOf(s.period));
        s.expiry = clock() + 60 days;
        (s.energyWh, s.contractWh) = (int256(mwh * MWH), mwh * MWH);
        s.price = schedule[s.period].offtake.price;
        s.priceAfterStep = schedule[s.period].offtake.priceAfterStep;
        s.contractPayment = int256(mwh * s.price);
        s.opex = usd(100_000);
        s.correctionHash = keccak256(abi.encode(correction));
    }

    /// @dev As `endYear`, at the first moment when the period's cash is overdue.
    function overdueYear(uint256 mwh) internal returns (Statement memory) {
        if (clock() < waterfall.nextDue()) vm.warp(waterfall.nextDue());
        return endYear(mwh);
    }

    function settle(Statement memory statement, uint256 cashIn) internal {
        cash.mint(address(waterfall), cashIn);
        post(statement);
    }

    function post(Statement memory statement) internal {
        postSigned(statement, signatures(statement));
        delete correction;
    }

    function postSigned(Statement memory statement, bytes[] memory signs) internal {
        uint256 period = statement.period;
        waterfall.settle(statement, correction, schedule[period], hashFrom(period + 1), signs);
    }

    function refuses(Statement memory statement, bytes4 reason) internal {
        refuses(statement, signatures(statement), reason);
    }

    function refuses(Statement memory statement, bytes[] memory signs, bytes4 reason) internal {
        vm.expectPartialRevert(reason);
        postSigned(statement, signs);
    }

    /// @dev The refusal must name the figure and both of its bounds.
    function outOfBounds(
        Statement memory s,
        bytes32 figure,
        int256 stated,
        int256 least,
        int256 most
    ) internal {
        bytes[] memory signs = signatures(s);
        vm.expectRevert(
            abi.encodeWithSelector(Statements.OutOfBounds.selector, figure, stated, least, most)
        );
        postSigned(s, signs);
    }

    /// @dev Where no one has claimed, a token's cash is all that it has been paid.
    function paidSoFar(uint256 toNotes, uint256 toShares) internal view {
        vm.assertEq(cash.balanceOf(address(notes)), usd(toNotes));
        vm.assertEq(cash.balanceOf(address(shares)), usd(toShares));
    }

    function signatures(Statement memory statement) internal view returns (bytes[] memory) {
        return signatures(statement, address(waterfall), ascending(reporters[0], reporters[1]));
    }

    function signatures(Statement memory statement, address verifier, address[] memory signers)
        internal
        view
        returns (bytes[] memory signs)
    {
        bytes32 typehash = keccak256(
            "Statement(uint256 period,uint256 expiry,bytes32 readingsHash,uint8 gapPolicy,"
            "int256 energyWh,uint256 contractWh,uint256 price,uint256 contractWhAfterStep,"
            "uint256 priceAfterStep,int256 contractPayment,int256 wholesaleRevenue,"
            "uint256 creditSales,uint256 otherIncome,uint256 opex,uint256 extraOpex,uint256 tax,"
            "bytes32 correctionHash)"
        );
        bytes32 structHash = keccak256(abi.encode(typehash, statement));
        bytes32 digest = typedDigest("Windshare Waterfall", "2", verifier, structHash);
        signs = new bytes[](signers.length);
        for (uint256 i = 0; i < signers.length; ++i) {
            signs[i] = sign(signers[i], digest);
        }
    }
}
