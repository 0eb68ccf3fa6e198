// A wallet for tests. It announces itself by EIP-6963 alone, and hands the rest to `window.node`,
// an anvil that sends from any account. A test sets the fields of `window.wallet`.

(() => {
  const refuse = (code) => Promise.reject({ code, message: `error ${code}` });
  const listeners = [];
  const wallet = {
    account: sessionStorage.getItem("account"),
    chain: null,
    added: [],
    declines: [],
    sent: [],
    lookedUp: [],
    use(account) {
      wallet.account = account;
      sessionStorage.setItem("account", account);
      for (const listener of listeners) listener([account]);
    },
  };

  const methods = {
    eth_accounts: () => [wallet.account],
    eth_requestAccounts: () => [wallet.account],
    eth_chainId: () => wallet.chain ?? window.node("eth_chainId", []),
    wallet_addEthereumChain(chain) {
      wallet.added.push(chain);
    },
    wallet_switchEthereumChain({ chainId }) {
      if (!wallet.added.some((chain) => chain.chainId === chainId)) return refuse(4902);
      wallet.chain = chainId;
    },
    async eth_getTransactionByHash(hash) {
      const transaction = await window.node("eth_getTransactionByHash", [hash]);
      wallet.lookedUp.push(hash);
      return transaction;
    },
    async eth_sendTransaction(transaction) {
      const hash = await window.node("eth_sendTransaction", [transaction]);
      wallet.sent.push(hash);
      return hash;
    },
  };

  const provider = {
    on: (event, listener) => event === "accountsChanged" && listeners.push(listener),
    async request({ method, params }) {
      if (wallet.declines.includes(method)) return refuse(4001);
      return method in methods ? methods[method](...params) : window.node(method, params);
    },
  };

  wallet.announce = (name) => {
    const detail = { info: { uuid: name, rdns: `test.${name}`, name }, provider };
    dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail }));
  };
  addEventListener("eip6963:requestProvider", () => wallet.announce("Test wallet"));
  window.wallet = wallet;
})();
