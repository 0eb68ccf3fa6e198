// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @notice What the project holds and owes between periods. `debt` includes principal in arrears.
struct Balances {
    uint256 debt;
    uint256 reserve;
    uint256 retained;
    uint256 opexArrears;
    uint256 taxArrears;
    uint256 interestArrears;
    uint256 principalArrears;
}

/// @notice One period's cash and the new claims on it.
/// @param capitalised Interest that the schedule adds to the debt instead of paying.
struct Dues {
    uint256 cashIn;
    uint256 stateRefund;
    uint256 opex;
    uint256 tax;
    uint256 interest;
    uint256 principal;
    uint256 capitalised;
    uint256 reserveTarget;
    bool coverMet;
}

/// @notice Cash paid in one period.
struct Payments {
    uint256 stateRefund;
    uint256 opex;
    uint256 tax;
    uint256 interest;
    uint256 principal;
    uint256 dividend;
}

/// @notice The order in which a period's cash is paid. `waterfall.py` is the same rule in Python.
library WaterfallRules {
    /// @dev The scale of rates and ratios.
    uint256 internal constant ONE = 1e18;

    function allocate(Balances memory opening, Dues memory dues)
        internal
        pure
        returns (Payments memory paid, Balances memory closing)
    {
        paid.stateRefund = dues.stateRefund;
        uint256 cash = opening.retained + dues.cashIn - dues.stateRefund;
        (paid.opex, closing.opexArrears, cash) = _pay(opening.opexArrears + dues.opex, cash);
        (paid.tax, closing.taxArrears, cash) = _pay(opening.taxArrears + dues.tax, cash);

        // The reserve stands behind the notes alone, so it joins the cash only here.
        cash += opening.reserve;
        (paid.interest, closing.interestArrears, cash) =
            _pay(opening.interestArrears + dues.interest, cash);
        (paid.principal, closing.principalArrears, cash) =
            _pay(opening.principalArrears + dues.principal, cash);
        (closing.reserve,, cash) = _pay(dues.reserveTarget, cash);

        closing.debt = opening.debt + dues.capitalised - paid.principal;
        bool noArrears = closing.opexArrears + closing.taxArrears + noteArrears(closing) == 0;
        if (noArrears && (dues.coverMet || closing.debt == 0)) paid.dividend = cash;
        else closing.retained = cash;
    }

    /// @notice A period's interest on what noteholders are still owed.
    function arrearsInterestUp(Balances memory opening, uint256 periodRate)
        internal
        pure
        returns (uint256)
    {
        return (noteArrears(opening) * periodRate + ONE - 1) / ONE;
    }

    /// @notice Whether twelve months' CFADS covers their scheduled service by `lockupDscr`.
    function coverMet(int256 cfads, uint256 service, uint256 lockupDscr)
        internal
        pure
        returns (bool)
    {
        return service == 0 || (cfads >= 0 && uint256(cfads) * ONE >= service * lockupDscr);
    }

    function noteArrears(Balances memory balances) internal pure returns (uint256) {
        return balances.interestArrears + balances.principalArrears;
    }

    function _pay(uint256 due, uint256 cash)
        private
        pure
        returns (uint256 paid, uint256 unpaid, uint256 left)
    {
        return due > cash ? (cash, due - cash, uint256(0)) : (due, uint256(0), cash - due);
    }
}
