// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {
    Balances,
    Costs,
    Dues,
    Instalment,
    Loan,
    Payments,
    Service,
    WaterfallRules
} from "../../src/waterfall/WaterfallRules.sol";

/// @notice Halmos proves each of the three steps of `allocate` for all inputs, but for those on
/// which a sum leaves the range of 256 bits. There the arithmetic reverts, and nothing is paid.
/// @dev The sums here are unchecked, and the logic has no branches, to give the solver fewer paths.
contract WaterfallProofs {
    function check_costsArePaidInOrder(uint256 cash, Costs memory owed) public pure {
        Costs memory unpaid = Costs(owed.refund, owed.opex, owed.decommissioning, owed.tax, 0);
        Costs memory paid;
        uint256 left = WaterfallRules.payCosts(cash, paid, unpaid);

        cash = _costTakesItsTurn(cash, owed.refund, paid.refund, unpaid.refund);
        cash = _costTakesItsTurn(cash, owed.opex, paid.opex, unpaid.opex);
        cash = _costTakesItsTurn(
            cash, owed.decommissioning, paid.decommissioning, unpaid.decommissioning
        );
        assert(left == _costTakesItsTurn(cash, owed.tax, paid.tax, unpaid.tax));
    }

    function check_theSeniorNotesComeBeforeTheReserveAndTheLockUp(
        uint256 cash,
        Balances memory opening,
        Dues memory dues,
        Costs memory unpaid
    ) public pure {
        Payments memory paid;
        Balances memory closing;
        closing.unpaid = unpaid;
        uint256 left = WaterfallRules.paySeniorNotes(cash, opening, dues, paid, closing);

        cash = _loanTakesItsTurn(cash + opening.reserve, 0, opening, dues, paid, closing);
        unchecked {
            cash = _takesItsTurn(
                cash, dues.reserveTarget, closing.reserve, dues.reserveTarget - closing.reserve
            );
        }
        bool costsPaid = _and(
            _and(unpaid.refund <= 0, unpaid.opex <= 0),
            _and(unpaid.decommissioning <= 0, unpaid.tax <= 0)
        );
        bool testsMet = _or(closing.loans[0].debt == 0, _and(dues.coverMet, dues.onTime));
        _passesOnlyIf(_and(costsPaid, testsMet), cash, left, closing.retained);
    }

    function check_theJuniorNotesComeBeforeExtraCostsAndTheDividend(
        uint256 cash,
        Balances memory opening,
        Dues memory dues,
        int256 extraOpex,
        uint256 retained
    ) public pure {
        Payments memory paid;
        Balances memory closing;
        (closing.unpaid.extraOpex, closing.retained) = (extraOpex, retained);
        uint256 dividend = WaterfallRules.payJuniorClaims(cash, opening, dues, paid, closing);

        cash = _loanTakesItsTurn(cash, 1, opening, dues, paid, closing);
        bool free = _or(closing.loans[1].debt == 0, dues.onTime);
        assert(closing.retained == retained + (free ? 0 : cash));
        cash = free ? cash : 0;
        assert(
            dividend
                == _costTakesItsTurn(
                    cash, extraOpex, paid.costs.extraOpex, closing.unpaid.extraOpex
                )
        );
    }

    function _loanTakesItsTurn(
        uint256 cash,
        uint256 i,
        Balances memory opening,
        Dues memory dues,
        Payments memory paid,
        Balances memory closing
    ) private pure returns (uint256 left) {
        (Loan memory was, Loan memory loan) = (opening.loans[i], closing.loans[i]);
        Instalment memory due = dues.instalments[i];
        Service memory service = paid.loans[i];
        unchecked {
            left = _takesItsTurn(
                cash, was.interestArrears + due.interest, service.interest, loan.interestArrears
            );
            left = _takesItsTurn(
                left, was.principalArrears + due.principal, service.principal, loan.principalArrears
            );
            assert(loan.debt == due.balance + loan.principalArrears);
        }
    }

    /// @dev A cost that was overpaid takes nothing, and stays as it is.
    function _costTakesItsTurn(uint256 cash, int256 owed, int256 paid, int256 unpaid)
        private
        pure
        returns (uint256 left)
    {
        if (owed > 0) {
            return _takesItsTurn(cash, uint256(owed), uint256(paid), uint256(unpaid));
        }
        assert(_and(paid == 0, unpaid == owed));
        return cash;
    }

    /// @dev A claim is paid only from the cash that is left, is otherwise still owed, and leaves
    /// nothing for a later one unless it is paid in full.
    function _takesItsTurn(uint256 cash, uint256 owed, uint256 paid, uint256 unpaid)
        private
        pure
        returns (uint256 left)
    {
        unchecked {
            bool conserved = _and(_and(paid <= cash, paid <= owed), unpaid == owed - paid);
            assert(_and(conserved, _or(paid == owed, paid == cash)));
            return cash - paid;
        }
    }

    function _passesOnlyIf(bool free, uint256 cash, uint256 left, uint256 retained) private pure {
        bool passes = _and(left == cash, retained == 0);
        bool stays = _and(left == 0, retained == cash);
        assert(_or(_and(free, passes), _and(!free, stays)));
    }

    function _and(bool a, bool b) private pure returns (bool both) {
        assembly { both := and(a, b) }
    }

    function _or(bool a, bool b) private pure returns (bool either) {
        assembly { either := or(a, b) }
    }
}
