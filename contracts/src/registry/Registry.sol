// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Ownable, Ownable2Step} from "@openzeppelin/contracts/access/Ownable2Step.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {Batch} from "../common/Batch.sol";
import {Signatures} from "../common/Signatures.sol";
import {TRANCHES} from "../common/Tranches.sol";
import {Offering} from "../offering/Offering.sol";
import {SecurityToken} from "../token/SecurityToken.sol";
import {Notices} from "./Notices.sol";

/// @notice Who may hold the project's tokens, and the hashes of its documents. It holds no personal
/// data. The owner is the issuer, who appoints the transfer agent and publishes documents.
contract Registry is Ownable2Step, EIP712, Batch {
    /// @param expiry The admission lapses at this time.
    /// @param country An ISO 3166-1 numeric code.
    /// @param limit The most that the investor may subscribe, in whole units of currency.
    struct Admission {
        uint40 expiry;
        uint16 country;
        bool accredited;
        uint64 limit;
    }

    /// @dev One storage slot, so that a transfer reads each party once.
    struct Record {
        uint40 expiry;
        uint16 country;
        bool accredited;
        uint64 limit;
        bool retired;
    }

    struct Document {
        bytes32 hash;
        string uri;
    }

    bytes32 private constant ADMIT_TYPEHASH = keccak256(
        "Admit(address investor,uint40 expiry,uint16 country,bool accredited,uint64 limit)"
    );

    /// @notice The SHA-256 of the term sheet, which no role can change.
    bytes32 public immutable termsHash;
    Offering public immutable offering;
    address private immutable _market;
    Notices private immutable _notices;
    SecurityToken[TRANCHES] private _tokens;

    address public transferAgent;
    mapping(address investor => Record) public records;
    mapping(string name => Document) public documents;

    event TransferAgentAppointed(address indexed agent);
    event Admitted(address indexed investor, Admission admission);
    event Recovered(address indexed lost, address indexed replacement);
    event DocumentPublished(string name, bytes32 hash, string uri);

    error NotTransferAgent(address caller);
    error RolesNotSeparate(address account);
    error WalletRetired(address wallet);
    error NeverAdmitted(address wallet);
    error AlreadyAdmitted(address wallet);
    error InvalidWallet(address wallet);
    error LengthsDiffer(uint256 investors, uint256 admissions);

    modifier onlyTransferAgent() {
        require(msg.sender == transferAgent, NotTransferAgent(msg.sender));
        _;
    }

    constructor(
        address issuer,
        address agent,
        bytes32 termsHash_,
        SecurityToken[TRANCHES] memory tokens,
        Offering offering_,
        Notices notices,
        address market
    ) Ownable(issuer) EIP712("Windshare Registry", "1") {
        termsHash = termsHash_;
        (_tokens, offering, _notices, _market) = (tokens, offering_, notices, market);
        // Neither must ever count as an investor: the offering holds the undelivered tokens.
        records[address(0)].retired = true;
        records[address(offering_)].retired = true;
        _appoint(agent);
    }

    /// @notice Replaces the transfer agent. Admissions that the last one signed no longer count.
    function appointTransferAgent(address agent) external onlyOwner {
        _appoint(agent);
    }

    /// @notice Publishes a document's hash. Earlier versions stay in the events.
    function publishDocument(string calldata name, bytes32 hash, string calldata uri)
        external
        onlyOwner
    {
        documents[name] = Document(hash, uri);
        emit DocumentPublished(name, hash, uri);
    }

    /// @notice Admits an investor or renews an admission. An expiry in the past revokes it.
    function admit(address investor, Admission memory admission) external onlyTransferAgent {
        _admit(investor, admission);
    }

    /// @notice As `admit`, for each investor in turn.
    function admitMany(address[] calldata investors, Admission[] calldata admissions)
        external
        onlyTransferAgent
    {
        require(
            investors.length == admissions.length,
            LengthsDiffer(investors.length, admissions.length)
        );
        for (uint256 i = 0; i < investors.length; ++i) {
            _admit(investors[i], admissions[i]);
        }
    }

    /// @notice Admits a new investor on the transfer agent's signature. Anyone may relay it. It
    /// serves once, and cannot undo a revocation, since it takes only a wallet never admitted.
    function admitSigned(address investor, Admission memory admission, bytes calldata signature)
        external
    {
        require(records[investor].expiry == 0, AlreadyAdmitted(investor));
        bytes32 digest =
            _hashTypedDataV4(keccak256(abi.encode(ADMIT_TYPEHASH, investor, admission)));
        Signatures.requireSigned(transferAgent, digest, signature);
        _admit(investor, admission);
    }

    /// @notice Pays a holder what they have earned on every token. They or the agent may call it.
    function claimAll(address holder) external returns (uint256 amount) {
        require(msg.sender == holder || msg.sender == transferAgent, NotTransferAgent(msg.sender));
        for (uint256 i = 0; i < TRANCHES; ++i) {
            amount += _tokens[i].claimFor(holder);
        }
    }

    /// @notice After a public notice, moves a lost wallet's tokens, unclaimed cash, freezes and
    /// subscription to another, and retires it for good. A new wallet inherits the admission.
    function recover(address lost, address replacement) external onlyTransferAgent {
        Record memory record = records[lost];
        require(!record.retired, WalletRetired(lost));
        require(record.expiry != 0, NeverAdmitted(lost));
        // A retired wallet cannot spend an allowance, so this would end all trading for good.
        require(lost != _market, InvalidWallet(lost));
        require(replacement != lost, InvalidWallet(replacement));
        require(!holdsRole(lost), RolesNotSeparate(lost));
        require(!holdsRole(replacement), RolesNotSeparate(replacement));
        require(!records[replacement].retired, WalletRetired(replacement));

        if (records[replacement].expiry == 0) records[replacement] = record;
        records[lost] = Record(0, 0, false, 0, true);
        emit Recovered(lost, replacement);

        _notices.use(lost, replacement, 0);
        for (uint256 i = 0; i < TRANCHES; ++i) {
            _tokens[i].recover(lost, replacement);
        }
        offering.recover(lost, replacement);
    }

    /// @notice Whether `wallet` may send and receive tokens now.
    function isAdmitted(address wallet) public view returns (bool) {
        return block.timestamp < records[wallet].expiry;
    }

    /// @notice Whether `wallet` was recovered, and so can never be admitted again.
    function isRetired(address wallet) external view returns (bool) {
        return records[wallet].retired;
    }

    /// @notice Whether `account` is the issuer or the transfer agent.
    function holdsRole(address account) public view returns (bool) {
        return account == transferAgent || account == owner();
    }

    /// @notice All that a transfer needs to know, in one call.
    function standing(address from, address to)
        external
        view
        returns (bool fromAdmitted, bool toAdmitted, bool toAccredited)
    {
        return (isAdmitted(from), isAdmitted(to), records[to].accredited);
    }

    /// @dev The check follows the writes so that the slot is read once, which saves gas.
    function _admit(address investor, Admission memory admission) private {
        Record storage record = records[investor];
        // An expiry of zero marks a wallet that was never admitted.
        record.expiry = admission.expiry == 0 ? 1 : admission.expiry;
        record.country = admission.country;
        record.accredited = admission.accredited;
        record.limit = admission.limit;
        require(!record.retired, WalletRetired(investor));
        emit Admitted(investor, admission);
    }

    function _appoint(address agent) private {
        require(agent != address(0), InvalidWallet(agent));
        require(agent != owner(), RolesNotSeparate(agent));
        transferAgent = agent;
        emit TransferAgentAppointed(agent);
    }

    /// @dev The role cannot be renounced: the proceeds of the raise would be credited to no one.
    function _transferOwnership(address issuer) internal override {
        require(issuer != address(0), InvalidWallet(issuer));
        require(issuer != transferAgent, RolesNotSeparate(issuer));
        super._transferOwnership(issuer);
    }
}
