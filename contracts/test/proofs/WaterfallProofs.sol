// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Balances, Dues, Payments, WaterfallRules} from "../../src/waterfall/WaterfallRules.sol";

/// @notice Halmos proves each `check_` for all balances and dues, but for those on which a sum
/// leaves the range of 256 bits. There the arithmetic reverts, and nothing is paid.
contract WaterfallProofs {
    function check_cashIsConserved(Balances memory opening, Dues memory dues) public pure {
        (Payments memory paid, Balances memory closing) = WaterfallRules.allocate(opening, dues);

        uint256 paidOut = paid.stateRefund + paid.opex + paid.tax + paid.interest + paid.principal
            + paid.dividend;
        assert(
            dues.cashIn + opening.reserve + opening.retained
                == paidOut + closing.reserve + closing.retained
        );
    }

    function check_everyClaimIsPaidOrStillOwed(Balances memory opening, Dues memory dues)
        public
        pure
    {
        (Payments memory paid, Balances memory closing) = WaterfallRules.allocate(opening, dues);

        assert(paid.stateRefund == dues.stateRefund);
        assert(paid.opex + closing.opexArrears == opening.opexArrears + dues.opex);
        assert(paid.tax + closing.taxArrears == opening.taxArrears + dues.tax);
        assert(paid.interest + closing.interestArrears == opening.interestArrears + dues.interest);
        assert(
            paid.principal + closing.principalArrears == opening.principalArrears + dues.principal
        );
        assert(paid.principal + closing.debt == opening.debt + dues.capitalised);
    }

    function check_noClaimIsPaidBeforeAnEarlierOne(Balances memory opening, Dues memory dues)
        public
        pure
    {
        (Payments memory paid, Balances memory closing) = WaterfallRules.allocate(opening, dues);

        // Costs come first, but never from the reserve, which is then all that the notes get.
        uint256 cash = opening.retained + dues.cashIn - dues.stateRefund;
        assert(paid.opex + paid.tax <= cash);
        if (closing.opexArrears != 0) assert(paid.opex == cash);
        if (closing.taxArrears != 0) assert(paid.opex + paid.tax == cash);

        if (closing.interestArrears != 0) assert(paid.principal == 0);
        if (WaterfallRules.noteArrears(closing) != 0) assert(closing.reserve == 0);
        if (WaterfallRules.noteArrears(closing) != 0) assert(closing.retained == 0);
        assert(closing.reserve <= dues.reserveTarget);
        if (closing.reserve < dues.reserveTarget) assert(closing.retained == 0);
    }

    function check_theDividendComesLast(Balances memory opening, Dues memory dues) public pure {
        (Payments memory paid, Balances memory closing) = WaterfallRules.allocate(opening, dues);

        bool allowed = closing.opexArrears == 0 && closing.taxArrears == 0
            && closing.interestArrears == 0 && closing.principalArrears == 0
            && closing.reserve == dues.reserveTarget && (dues.coverMet || closing.debt == 0);
        assert((allowed ? closing.retained : paid.dividend) == 0);
    }
}
