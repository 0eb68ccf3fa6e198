// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {JUNIOR_LOAN, LOANS, SENIOR_LOAN} from "../common/Tranches.sol";

/// @notice The claims of those who hold no token. One that is under zero was overpaid, as a
/// correction has shown, and is set against the next.
/// @param refund What goes back to the revenue contract's counterparty.
/// @param extraOpex Operating costs above the band, which rank behind all the notes.
struct Costs {
    int256 refund;
    int256 opex;
    int256 decommissioning;
    int256 tax;
    int256 extraOpex;
}

/// @notice What a loan is owed. `debt` includes principal in arrears.
struct Loan {
    uint256 debt;
    uint256 interestArrears;
    uint256 principalArrears;
}

/// @param balance The debt that the schedule leaves after this instalment.
struct Instalment {
    uint256 interest;
    uint256 principal;
    uint256 balance;
}

struct Service {
    uint256 interest;
    uint256 principal;
}

/// @notice What the project holds and owes between periods.
struct Balances {
    uint256 reserve;
    uint256 retained;
    Costs unpaid;
    Loan[LOANS] loans;
}

/// @notice One period's cash and the new claims on it.
/// @param coverMet Whether the lock-up test is passed.
/// @param onTime Whether no later period is overdue already.
struct Dues {
    uint256 cashIn;
    Costs costs;
    Instalment[LOANS] instalments;
    uint256 reserveTarget;
    bool coverMet;
    bool onTime;
}

/// @notice Cash paid in one period. Nothing in `costs` is negative.
struct Payments {
    Costs costs;
    Service[LOANS] loans;
    uint256 dividend;
}

/// @notice The order in which a period's cash is paid. `waterfall.py` is the same rule in Python.
library WaterfallRules {
    /// @dev The scale of rates, ratios and parts of a period.
    uint256 internal constant ONE = 1e18;

    /// @dev Each step takes the cash that the last one left, and writes its own part of `paid` and
    /// `closing`. They are apart so that each can be proved.
    function allocate(Balances memory opening, Dues memory dues)
        internal
        pure
        returns (Payments memory paid, Balances memory closing)
    {
        closing.unpaid = _sum(opening.unpaid, dues.costs);
        uint256 cash = payCosts(opening.retained + dues.cashIn, paid.costs, closing.unpaid);
        cash = paySeniorNotes(cash, opening, dues, paid, closing);
        paid.dividend = payJuniorClaims(cash, opening, dues, paid, closing);
    }

    /// @notice The costs that rank ahead of the notes.
    function payCosts(uint256 cash, Costs memory paid, Costs memory owed)
        internal
        pure
        returns (uint256 left)
    {
        (paid.refund, owed.refund, left) = _payCost(owed.refund, cash);
        (paid.opex, owed.opex, left) = _payCost(owed.opex, left);
        (paid.decommissioning, owed.decommissioning, left) = _payCost(owed.decommissioning, left);
        (paid.tax, owed.tax, left) = _payCost(owed.tax, left);
    }

    /// @notice The senior notes, their reserve, and the lock-up that retains the rest.
    function paySeniorNotes(
        uint256 cash,
        Balances memory opening,
        Dues memory dues,
        Payments memory paid,
        Balances memory closing
    ) internal pure returns (uint256 left) {
        // The reserve stands behind the senior notes alone, so it joins the cash only here.
        (paid.loans[SENIOR_LOAN], closing.loans[SENIOR_LOAN], left) = _serve(
            opening.loans[SENIOR_LOAN], dues.instalments[SENIOR_LOAN], cash + opening.reserve
        );
        (closing.reserve,, left) = _pay(dues.reserveTarget, left);

        Costs memory owed = closing.unpaid;
        bool costsPaid =
            owed.refund <= 0 && owed.opex <= 0 && owed.decommissioning <= 0 && owed.tax <= 0;
        bool testsMet = closing.loans[SENIOR_LOAN].debt == 0 || (dues.coverMet && dues.onTime);
        if (!(costsPaid && testsMet)) (closing.retained, left) = (left, 0);
    }

    /// @notice The junior notes, and then the costs above the band.
    function payJuniorClaims(
        uint256 cash,
        Balances memory opening,
        Dues memory dues,
        Payments memory paid,
        Balances memory closing
    ) internal pure returns (uint256 left) {
        (paid.loans[JUNIOR_LOAN], closing.loans[JUNIOR_LOAN], left) = _serve(
            opening.loans[JUNIOR_LOAN], dues.instalments[JUNIOR_LOAN], cash
        );
        if (closing.loans[JUNIOR_LOAN].debt != 0 && !dues.onTime) {
            (closing.retained, left) = (closing.retained + left, 0);
        }
        (paid.costs.extraOpex, closing.unpaid.extraOpex, left) =
            _payCost(closing.unpaid.extraOpex, left);
    }

    /// @notice What `amount` earns over `periods`, both that and the rate being scaled by `ONE`.
    /// Whole periods compound, and the part of one that is left earns simple interest.
    function interestUp(uint256 amount, uint256 periodRate, uint256 periods)
        internal
        pure
        returns (uint256)
    {
        if (amount == 0) return 0;
        uint256 owed = amount;
        for (; periods >= ONE; periods -= ONE) {
            owed += Math.mulDiv(owed, periodRate, ONE, Math.Rounding.Ceil);
        }
        return
            owed - amount + Math.mulDiv(owed, periodRate * periods, ONE * ONE, Math.Rounding.Ceil);
    }

    /// @notice Whether twelve months' CFADS covers their scheduled service by `lockupDscr`.
    function coverMet(int256 cfads, uint256 service, uint256 lockupDscr)
        internal
        pure
        returns (bool)
    {
        return service == 0 || (cfads >= 0 && uint256(cfads) * ONE >= service * lockupDscr);
    }

    function arrears(Loan memory loan) internal pure returns (uint256) {
        return loan.interestArrears + loan.principalArrears;
    }

    function _serve(Loan memory opening, Instalment memory due, uint256 cash)
        private
        pure
        returns (Service memory paid, Loan memory closing, uint256 left)
    {
        (paid.interest, closing.interestArrears, left) =
            _pay(opening.interestArrears + due.interest, cash);
        (paid.principal, closing.principalArrears, left) =
            _pay(opening.principalArrears + due.principal, left);
        closing.debt = due.balance + closing.principalArrears;
    }

    function _payCost(int256 owed, uint256 cash)
        private
        pure
        returns (int256 paid, int256 unpaid, uint256 left)
    {
        if (owed <= 0) return (0, owed, cash);
        // No cast can overflow, since both parts are at most `owed`.
        (uint256 amount, uint256 short, uint256 rest) = _pay(uint256(owed), cash);
        return (int256(amount), int256(short), rest);
    }

    function _pay(uint256 due, uint256 cash)
        private
        pure
        returns (uint256 paid, uint256 unpaid, uint256 left)
    {
        return due > cash ? (cash, due - cash, uint256(0)) : (due, uint256(0), cash - due);
    }

    function _sum(Costs memory a, Costs memory b) private pure returns (Costs memory) {
        return Costs({
            refund: a.refund + b.refund,
            opex: a.opex + b.opex,
            decommissioning: a.decommissioning + b.decommissioning,
            tax: a.tax + b.tax,
            extraOpex: a.extraOpex + b.extraOpex
        });
    }
}
