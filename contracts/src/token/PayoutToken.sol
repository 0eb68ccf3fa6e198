// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ERC20, IERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";

/// @notice A token whose holders earn cash. A payout raises one accumulator and each holder pulls
/// their part, so it costs the same for any number of holders.
/// @dev A holder can claim (balance * index + offset) / SCALE, rounded down. A transfer shifts the
/// two offsets so that neither party's claim changes. Fractions of a unit are kept, never lost.
abstract contract PayoutToken is ERC20 {
    using SafeCast for uint256;
    using SafeCast for int256;
    using SafeERC20 for IERC20;

    uint256 private constant SCALE = 1e36;
    /// @dev Above zero so that a holder's offset is set on delivery, not by their first transfer.
    uint256 private constant FIRST_INDEX = 1;

    IERC20 public immutable cash;
    address public immutable waterfall;

    uint256 private _index = FIRST_INDEX;
    uint256 private _remainder;
    mapping(address holder => int256) private _offsets;

    /// @param perToken The rise of the accumulator: cash units per token unit, times 1e36.
    event Distributed(uint256 amount, uint256 perToken);
    event Claimed(address indexed holder, uint256 amount);

    error NotWaterfall(address caller);

    constructor(IERC20 cash_, address waterfall_) {
        (cash, waterfall) = (cash_, waterfall_);
    }

    /// @notice Credits `amount`, which the waterfall sends in the same transaction, to the holders
    /// of this instant. What the division leaves rolls into the next payout.
    function distribute(uint256 amount) external {
        require(msg.sender == waterfall, NotWaterfall(msg.sender));
        uint256 scaled = amount * SCALE + _remainder;
        uint256 perTokenDown = scaled / totalSupply();
        _remainder = scaled % totalSupply();
        _index += perTokenDown;
        emit Distributed(amount, perTokenDown);
    }

    /// @notice Pays the caller all that they have earned. A freeze or a pause does not stop it.
    function claim() external returns (uint256) {
        return _claim(msg.sender);
    }

    /// @notice All that one whole token has paid since close, in cash units.
    function paidPerTokenDown() external view returns (uint256) {
        return (_index - FIRST_INDEX) / (SCALE / 1e18);
    }

    /// @notice What `claim` would pay `holder` now.
    function claimable(address holder) public view returns (uint256) {
        return ((balanceOf(holder) * _index).toInt256() + _offsets[holder]).toUint256() / SCALE;
    }

    function _claim(address holder) internal returns (uint256 amount) {
        amount = claimable(holder);
        if (amount == 0) return 0;
        _offsets[holder] -= (amount * SCALE).toInt256();
        emit Claimed(holder, amount);
        cash.safeTransfer(holder, amount);
    }

    /// @dev Hands `to` all that `amount` tokens have earned since the first payout.
    function _moveEarningsOf(uint256 amount, address from, address to) internal {
        if (_index == FIRST_INDEX) return;
        int256 earnings = (amount * (_index - FIRST_INDEX)).toInt256();
        _offsets[from] -= earnings;
        _offsets[to] += earnings;
    }

    /// @dev Hands `to` all that `from`, who no longer holds tokens, has yet to claim.
    function _moveUnclaimed(address from, address to) internal {
        _offsets[to] += _offsets[from];
        delete _offsets[from];
    }

    function _update(address from, address to, uint256 amount) internal virtual override {
        super._update(from, to, amount);
        int256 accrued = (amount * _index).toInt256();
        if (from != address(0)) _offsets[from] += accrued;
        _offsets[to] -= accrued;
    }
}
