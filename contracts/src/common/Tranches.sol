// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

// The tokens, as every array of three numbers them. They rank notes, junior notes, shares. A
// project without a loan still has that loan's token, with no supply.
uint256 constant SHARES = 0;
uint256 constant NOTES = 1;
uint256 constant JUNIOR = 2;
uint256 constant TRANCHES = 3;

// Arrays of two hold the loans, in order of rank: loan `i` is tranche `NOTES + i`.
uint256 constant SENIOR_LOAN = 0;
uint256 constant JUNIOR_LOAN = 1;
uint256 constant LOANS = 2;
