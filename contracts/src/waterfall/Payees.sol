// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {Costs} from "./WaterfallRules.sol";

// slither-disable-start incorrect-equality (each only skips an amount of zero)

/// @notice The accounts of those whom the waterfall pays for costs. Each pulls its credit, so one
/// that is blocked holds up no other. An account keeps the address by which it was first named,
/// and is paid at a wallet that it can move.
abstract contract Payees {
    using SafeCast for int256;
    using SafeERC20 for IERC20;

    /// @param state The revenue contract's counterparty.
    struct Accounts {
        address state;
        address taxAuthority;
        address decommissioningFund;
    }

    /// @param earned What all operators had earned when this one left: within the band, and above.
    struct FormerOperator {
        address account;
        uint256[2] earned;
    }

    uint256 private constant WITHIN_BAND = 0;
    uint256 private constant ABOVE_BAND = 1;

    IERC20 public immutable cash;
    Accounts public payees;
    /// @notice Cash credited to a payee and not yet withdrawn.
    mapping(address payee => uint256) public credit;
    uint256 public totalCredit;

    mapping(address payee => address) private _movedTo;
    address private _operator;
    FormerOperator[] private _formerOperators;
    uint256[2] private _paidToOperators;

    event Withdrawn(address indexed payee, uint256 amount);
    event PayeeMoved(address indexed payee, address indexed wallet);

    error MissingPayee();
    error NotPayee(address caller);

    constructor(IERC20 cash_, Accounts memory payees_) {
        require(
            payees_.state != address(0) && payees_.taxAuthority != address(0)
                && payees_.decommissioningFund != address(0),
            MissingPayee()
        );
        (cash, payees) = (cash_, payees_);
    }

    /// @notice Pays a payee its credit, at its present wallet. Anyone may call it.
    function withdraw(address payee) external {
        uint256 amount = credit[payee];
        if (amount == 0) return;
        delete credit[payee];
        totalCredit -= amount;
        emit Withdrawn(payee, amount);
        cash.safeTransfer(walletOf(payee), amount);
    }

    /// @notice Has `payee` paid at another wallet from now on. Only its present wallet may call it.
    function moveWallet(address payee, address wallet) external {
        require(msg.sender == walletOf(payee), NotPayee(msg.sender));
        require(wallet != address(0), MissingPayee());
        _movedTo[payee] = wallet;
        emit PayeeMoved(payee, wallet);
    }

    /// @notice Where `payee` is paid now.
    function walletOf(address payee) public view returns (address) {
        return _movedTo[payee] == address(0) ? payee : _movedTo[payee];
    }

    /// @dev Costs from here on are `operator`'s. Those up to `earned` stay with whoever left.
    function _hire(address operator, uint256[2] memory earned) internal {
        if (operator == _operator) return;
        if (_operator != address(0)) _formerOperators.push(FormerOperator(_operator, earned));
        _operator = operator;
    }

    function _creditCosts(Costs memory paid) internal {
        _credit(payees.state, paid.refund.toUint256());
        _credit(payees.decommissioningFund, paid.decommissioning.toUint256());
        _credit(payees.taxAuthority, paid.tax.toUint256());
        _creditOperators(WITHIN_BAND, paid.opex.toUint256());
        _creditOperators(ABOVE_BAND, paid.extraOpex.toUint256());
    }

    /// @dev The oldest costs are paid first. The list grows only by the holders' votes.
    function _creditOperators(uint256 rank, uint256 amount) private {
        if (amount == 0) return;
        uint256 from = _paidToOperators[rank];
        uint256 to = from + amount;
        _paidToOperators[rank] = to;
        for (uint256 i = 0; i < _formerOperators.length; ++i) {
            uint256 upTo = Math.min(_formerOperators[i].earned[rank], to);
            if (upTo <= from) continue;
            _credit(_formerOperators[i].account, upTo - from);
            from = upTo;
        }
        _credit(_operator, to - from);
    }

    function _credit(address payee, uint256 amount) private {
        if (amount == 0) return;
        credit[payee] += amount;
        totalCredit += amount;
    }
}

// slither-disable-end incorrect-equality
