// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ERC20, IERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {
    ERC20Permit,
    IERC20Permit
} from "@openzeppelin/contracts/token/ERC20/extensions/ERC20Permit.sol";
import {ERC20Votes} from "@openzeppelin/contracts/token/ERC20/extensions/ERC20Votes.sol";
import {Nonces} from "@openzeppelin/contracts/utils/Nonces.sol";
import {IERC165} from "@openzeppelin/contracts/utils/introspection/IERC165.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {Time} from "@openzeppelin/contracts/utils/types/Time.sol";
import {IRecoverable} from "../registry/IRecoverable.sol";
import {Notices} from "../registry/Notices.sol";
import {Registry} from "../registry/Registry.sol";
import {IERC7943} from "./IERC7943.sol";
import {PayoutToken} from "./PayoutToken.sol";

/// @notice A share or a note: a token that only admitted investors can hold, that earns payouts and
/// carries a vote. The whole supply is minted once, when the offering closes.
contract SecurityToken is PayoutToken, ERC20Permit, ERC20Votes, IERC7943, IRecoverable {
    Registry public immutable registry;
    Notices public immutable notices;
    address public immutable offering;
    uint32 public immutable maxHolders;

    bool public paused;
    /// @notice Until this time only accredited investors may receive tokens.
    uint48 public lockupEnd;
    /// @notice Wallets that hold tokens, and subscribers whose tokens await delivery.
    uint32 public holderCount;
    /// @notice The part of the supply that the crowd bought at close.
    uint256 public crowdSupply;
    mapping(address holder => uint256) private _frozen;

    event PauseSet(bool paused);
    event Delivered(address indexed holder, uint256 amount);

    error NotOffering(address caller);
    error NotRegistry(address caller);
    error TokenPaused();
    error ResaleLockedUp(uint256 until);
    error HolderCapReached(uint256 maxHolders);

    modifier onlyTransferAgent() {
        require(msg.sender == registry.transferAgent(), Registry.NotTransferAgent(msg.sender));
        _;
    }

    modifier onlyOffering() {
        require(msg.sender == offering, NotOffering(msg.sender));
        _;
    }

    constructor(
        string memory name_,
        string memory symbol_,
        IERC20 cash_,
        Registry registry_,
        Notices notices_,
        address offering_,
        address waterfall_,
        uint32 maxHolders_
    ) ERC20(name_, symbol_) ERC20Permit(name_) PayoutToken(cash_, waterfall_) {
        (registry, notices, offering, maxHolders) = (registry_, notices_, offering_, maxHolders_);
    }

    /// @notice Mints the supply to the offering, and keeps a seat for each subscriber.
    function issue(uint256 supply, uint256 crowdSupply_, uint32 seats, uint48 lockupEnd_)
        external
        onlyOffering
    {
        (crowdSupply, holderCount, lockupEnd) = (crowdSupply_, seats, lockupEnd_);
        _mint(offering, supply);
    }

    /// @notice Gives up a seat that was kept, when two subscriptions have become one.
    function freeSeat() external onlyOffering {
        --holderCount;
    }

    /// @notice Gives a subscriber their tokens, with all that those have earned since close.
    function deliver(address holder, uint256 amount) external onlyOffering {
        if (amount == 0 || balanceOf(holder) != 0) --holderCount;
        _transfer(offering, holder, amount);
        _moveEarningsOf(amount, offering, holder);
        emit Delivered(holder, amount);
    }

    /// @notice Pays a holder what they have earned, for holders who do not send transactions.
    /// The transfer agent may call it, and the registry does for `claimAll`.
    function claimFor(address holder) external returns (uint256) {
        require(
            msg.sender == address(registry) || msg.sender == registry.transferAgent(),
            Registry.NotTransferAgent(msg.sender)
        );
        require(holder != offering, Registry.InvalidWallet(holder));
        return _claim(holder);
    }

    /// @notice Stops or resumes transfers. Payouts and claims go on.
    function setPaused(bool paused_) external onlyTransferAgent {
        paused = paused_;
        emit PauseSet(paused_);
    }

    /// @inheritdoc IERC7943
    function setFrozenTokens(address account, uint256 amount)
        external
        onlyTransferAgent
        returns (bool)
    {
        _setFrozen(account, amount);
        return true;
    }

    /// @inheritdoc IERC7943
    /// @dev It follows a public notice, and passes a pause, a lock-up and the holder cap. Past
    /// earnings stay with `from`.
    function forcedTransfer(address from, address to, uint256 amount)
        external
        onlyTransferAgent
        returns (bool)
    {
        require(from != offering, ERC7943CannotSend(from));
        require(canReceive(to), ERC7943CannotReceive(to));
        require(!registry.holdsRole(to), Registry.RolesNotSeparate(to));
        require(from != to, ERC7943CannotTransfer(from, to, amount));
        notices.use(from, to, amount);

        uint256 thawed = Math.min(Math.saturatingSub(amount, _unfrozen(from)), _frozen[from]);
        if (thawed != 0) _setFrozen(from, _frozen[from] - thawed);
        _move(from, to, amount);
        emit ForcedTransfer(from, to, amount);
        return true;
    }

    /// @inheritdoc IRecoverable
    function recover(address lost, address replacement) external {
        require(msg.sender == address(registry), NotRegistry(msg.sender));
        uint256 frozen = _frozen[lost];
        if (frozen != 0) {
            _setFrozen(lost, 0);
            _setFrozen(replacement, Math.saturatingAdd(_frozen[replacement], frozen));
        }
        if (balanceOf(lost) != 0) _move(lost, replacement, balanceOf(lost));
        _moveUnclaimed(lost, replacement);
    }

    /// @notice ERC-20, between investors whom `canTransfer` allows.
    function transfer(address to, uint256 amount) public override returns (bool) {
        _transferWithinRules(msg.sender, to, amount);
        return true;
    }

    /// @notice As `transfer`. A retired wallet cannot spend an allowance.
    function transferFrom(address from, address to, uint256 amount) public override returns (bool) {
        require(!registry.isRetired(msg.sender), Registry.WalletRetired(msg.sender));
        _spendAllowance(from, msg.sender, amount);
        _transferWithinRules(from, to, amount);
        return true;
    }

    /// @inheritdoc IERC7943
    function canTransfer(address from, address to, uint256 amount) external view returns (bool) {
        return _refusal(from, to, amount).length == 0;
    }

    /// @inheritdoc IERC7943
    function canSend(address account) external view returns (bool) {
        return registry.isAdmitted(account);
    }

    /// @inheritdoc IERC7943
    function canReceive(address account) public view returns (bool) {
        return registry.isAdmitted(account);
    }

    /// @inheritdoc IERC7943
    function getFrozenTokens(address account) external view returns (uint256) {
        return _frozen[account];
    }

    /// @inheritdoc IERC165
    function supportsInterface(bytes4 id) external pure returns (bool) {
        return id == type(IERC7943).interfaceId || id == type(IERC165).interfaceId
            || id == type(IERC20).interfaceId || id == type(IERC20Permit).interfaceId;
    }

    /// @notice ERC-6372: votes are counted by the time, not by the block.
    function clock() public view override returns (uint48) {
        return Time.timestamp();
    }

    /// @notice ERC-6372: describes `clock`.
    function CLOCK_MODE() public pure override returns (string memory) {
        return "mode=timestamp";
    }

    /// @notice One count serves both permits and signed delegations.
    function nonces(address owner) public view override(ERC20Permit, Nonces) returns (uint256) {
        return super.nonces(owner);
    }

    function _transferWithinRules(address from, address to, uint256 amount) private {
        bytes memory refusal = _refusal(from, to, amount);
        if (refusal.length != 0) {
            assembly ("memory-safe") {
                revert(add(refusal, 32), mload(refusal))
            }
        }
        _move(from, to, amount);
    }

    /// @dev The encoded error that forbids a transfer, or nothing. `canTransfer` and `transfer`
    /// share it so that they cannot disagree.
    function _refusal(address from, address to, uint256 amount)
        private
        view
        returns (bytes memory refusal)
    {
        (bool fromAdmitted, bool toAdmitted, bool toAccredited) = registry.standing(from, to);
        if (paused) return abi.encodeWithSelector(TokenPaused.selector);
        if (!fromAdmitted) return abi.encodeWithSelector(ERC7943CannotSend.selector, from);
        if (!toAdmitted) return abi.encodeWithSelector(ERC7943CannotReceive.selector, to);
        if (block.timestamp < lockupEnd && !toAccredited) {
            return abi.encodeWithSelector(ResaleLockedUp.selector, lockupEnd);
        }
        if (_frozen[from] != 0 && amount > _unfrozen(from)) {
            if (amount > balanceOf(from)) {
                return abi.encodeWithSelector(
                    ERC20InsufficientBalance.selector, from, balanceOf(from), amount
                );
            }
            return abi.encodeWithSelector(
                ERC7943InsufficientUnfrozenBalance.selector, from, amount, _unfrozen(from)
            );
        }
        if (holderCount >= maxHolders && _holderChange(from, to, amount) > 0) {
            return abi.encodeWithSelector(HolderCapReached.selector, maxHolders);
        }
    }

    function _move(address from, address to, uint256 amount) private {
        int256 change = _holderChange(from, to, amount);
        _transfer(from, to, amount);
        if (change > 0) ++holderCount;
        if (change < 0) --holderCount;
    }

    function _holderChange(address from, address to, uint256 amount)
        private
        view
        returns (int256 change)
    {
        if (amount == 0 || from == to) return 0;
        if (balanceOf(to) == 0) ++change;
        if (balanceOf(from) == amount) --change;
    }

    function _unfrozen(address account) private view returns (uint256) {
        return Math.saturatingSub(balanceOf(account), _frozen[account]);
    }

    function _setFrozen(address account, uint256 amount) private {
        _frozen[account] = amount;
        emit Frozen(account, amount);
    }

    function _update(address from, address to, uint256 amount)
        internal
        override(ERC20, ERC20Votes, PayoutToken)
    {
        super._update(from, to, amount);
    }
}
