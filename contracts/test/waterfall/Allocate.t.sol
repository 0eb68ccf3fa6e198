// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {LOANS} from "../../src/common/Tranches.sol";
import {
    Balances,
    Costs,
    Dues,
    Instalment,
    Loan,
    Payments,
    WaterfallRules
} from "../../src/waterfall/WaterfallRules.sol";
import {vm} from "../support/Vm.sol";

/// @notice The three steps that Halmos proves one by one, put together.
contract AllocateTest {
    uint256 private _entropy;

    /// forge-config: default.fuzz.runs = 2000
    function testFuzz_cashIsConservedAndPaidByRank(uint256 seed) public {
        _entropy = seed;
        (Balances memory opening, Dues memory dues) = _drawPeriod();
        (Payments memory paid, Balances memory closing) = WaterfallRules.allocate(opening, dues);

        uint256 costs = uint256(_aheadOfTheNotes(paid.costs));
        uint256 senior = paid.loans[0].interest + paid.loans[0].principal;
        uint256 afterJunior = uint256(paid.costs.extraOpex) + paid.dividend;
        uint256 afterSenior = paid.loans[1].interest + paid.loans[1].principal + afterJunior;
        vm.assertEq(
            opening.reserve + opening.retained + dues.cashIn,
            costs + senior + afterSenior + closing.reserve + closing.retained
        );
        vm.assertEq(
            _aheadOfTheNotes(opening.unpaid) + _aheadOfTheNotes(dues.costs),
            _aheadOfTheNotes(paid.costs) + _aheadOfTheNotes(closing.unpaid)
        );
        vm.assertLe(costs, opening.retained + dues.cashIn);

        bool seniorBehind = WaterfallRules.arrears(closing.loans[0]) != 0;
        if (seniorBehind || closing.reserve < dues.reserveTarget || closing.unpaid.opex > 0) {
            vm.assertEq(afterSenior, 0);
        }
        if (WaterfallRules.arrears(closing.loans[1]) != 0) vm.assertEq(afterJunior, 0);
        if (closing.unpaid.extraOpex > 0) vm.assertEq(paid.dividend, 0);
    }

    function _drawPeriod() private returns (Balances memory opening, Dues memory dues) {
        (opening.reserve, opening.retained, opening.unpaid) = (_draw(), _draw(), _drawCosts());
        (dues.cashIn, dues.reserveTarget, dues.costs) = (15 * _draw(), _draw(), _drawCosts());
        (dues.coverMet, dues.onTime) = (_draw() != 0, _draw() != 0);
        for (uint256 i = 0; i < LOANS; ++i) {
            opening.loans[i] = Loan(_draw(), _draw(), _draw());
            dues.instalments[i] = Instalment(_draw(), _draw(), _draw());
        }
    }

    function _drawCosts() private returns (Costs memory) {
        return Costs(_drawCost(), _drawCost(), _drawCost(), _drawCost(), _drawCost());
    }

    function _drawCost() private returns (int256) {
        return int256(_draw()) - 200;
    }

    /// @dev Under 1,000, and one time in four zero.
    function _draw() private returns (uint256) {
        _entropy = uint256(keccak256(abi.encode(_entropy)));
        return (_entropy >> 128) % 4 == 0 ? 0 : _entropy % 1_000;
    }

    function _aheadOfTheNotes(Costs memory costs) private pure returns (int256) {
        return costs.refund + costs.opex + costs.decommissioning + costs.tax;
    }
}
