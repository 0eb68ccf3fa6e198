// Claims through the browser's wallet (EIP-1193). The server never sees a key.

import { shortAddress } from "./format.js";

const DECLINED = 4001;
const RECEIPT_PAUSE_MS = 1000;

/** Sends each of the account's claims in turn. `tell` hears each step, and errors are sentences. */
export async function claim(account, chainId, tell, onPaid) {
  if (!window.ethereum) {
    throw new Error("No wallet was found in this browser. Open this page where your wallet is.");
  }
  const ask = (method, ...params) => window.ethereum.request({ method, params });
  const chain = `0x${chainId.toString(16)}`;
  try {
    tell("Connect your wallet.");
    await requireAccount(ask, account.address);
    for (const owed of account.claims) {
      await requireChain(ask, chain);
      tell(`Confirm the claim on your ${owed.token} in your wallet.`);
      const transaction = { from: account.address, to: owed.to, data: owed.data, chainId: chain };
      const hash = await ask("eth_sendTransaction", transaction);
      tell(`Waiting for the chain to take the claim on your ${owed.token}…`);
      await requireSuccess(ask, hash);
      onPaid(owed);
    }
  } catch (error) {
    if (error.code !== DECLINED) throw error;
    throw new Error("You declined in your wallet. What is unclaimed stays yours.");
  }
}

async function requireAccount(ask, address) {
  const accounts = await ask("eth_requestAccounts");
  if (accounts.some((account) => account.toLowerCase() === address.toLowerCase())) return;
  throw new Error(`Your wallet is on another account. Switch it to ${shortAddress(address)}.`);
}

async function requireChain(ask, chainId) {
  const matches = async () => BigInt(await ask("eth_chainId")) === BigInt(chainId);
  if (await matches()) return;
  await ask("wallet_switchEthereumChain", { chainId }).catch(() => {});
  if (await matches()) return;
  throw new Error(`Your wallet is on another network. Switch it to chain ${BigInt(chainId)}.`);
}

async function requireSuccess(ask, hash) {
  let receipt;
  while (!(receipt = await ask("eth_getTransactionReceipt", hash))) {
    await new Promise((resolve) => setTimeout(resolve, RECEIPT_PAUSE_MS));
  }
  if (Number(receipt.status) !== 1) {
    throw new Error(`Transaction ${hash} failed. What is unclaimed stays yours.`);
  }
}
