"""JSON-RPC over HTTP, in batches and with retries."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import Any, cast
from urllib.parse import urlsplit

import requests
from web3 import HTTPProvider

from ...finance.errors import InputError
from ..batches import batched
from .node import ChainError

Request = tuple[str, list[Any]]

_PAUSES_SECONDS = (0.1, 0.4, 1.5, 3.0)
_TIMEOUT_SECONDS = 60
_TRY_LATER = (408, 429)


class RpcError(ChainError):
    """The node understood a request and answered it with an error."""

    def __init__(self, host: str, method: str, error: Any) -> None:
        error = error if isinstance(error, dict) else {"message": error}
        super().__init__(f"the node at {host} refused {method}: {error.get('message')}")
        self.data = error.get("data")


class Rpc:
    def __init__(self, url: str) -> None:
        self.host = _host(url)
        self.batch_size, self.connections = 50, 1
        self._session = requests.Session()
        self._provider = HTTPProvider(url, {"timeout": _TIMEOUT_SECONDS}, self._session, None)

    def one(self, method: str, *params: Any) -> Any:
        return self.many([(method, list(params))])[0]

    def many(self, batch: Sequence[Request]) -> list[Any]:
        """The results, in order. Raises the first error."""
        results = self.attempt(batch)
        for result in results:
            if isinstance(result, RpcError):
                raise result
        return results

    def attempt(self, batch: Sequence[Request]) -> list[Any]:
        """The results, in order, with an `RpcError` in the place of each that failed."""
        parts = list(batched(batch, self.batch_size))
        if len(parts) > 1 and self.connections > 1:
            with ThreadPoolExecutor(self.connections) as pool:
                answers = list(pool.map(self._post, parts))
        else:
            answers = map(self._post, parts)
        responses = chain.from_iterable(answers)
        return [
            RpcError(self.host, method, response["error"])
            if "error" in response
            else response["result"]
            for (method, _), response in zip(batch, responses, strict=True)
        ]

    def close(self) -> None:
        self._session.close()

    def _post(self, batch: Sequence[Request]) -> list[Any]:
        """Every request that Windshare makes is safe to repeat, so any may be retried."""
        cause = ""
        for pause in (0, *_PAUSES_SECONDS):
            time.sleep(pause)
            try:
                return self._exchange(list(batch))
            except requests.HTTPError as error:
                status = cast(Any, error.response).status_code
                cause = f"HTTP status {status}"
                if status < 500 and status not in _TRY_LATER:
                    raise ChainError(
                        f"{self.host} answers with {cause}: check the node's URL and access key"
                    ) from None
            except requests.Timeout:
                cause = f"no answer in {_TIMEOUT_SECONDS} seconds"
                break
            except requests.RequestException:
                cause = "no connection"
            except ValueError:
                cause = "its answer is not JSON-RPC"
        raise ChainError(
            f"the node at {self.host} cannot be reached ({cause}). When it is back, run the same"
            " command again: it carries on, and repeats nothing"
        )

    def _exchange(self, batch: list[Any]) -> list[Any]:
        if len(batch) == 1:
            response = self._provider.make_request(*batch[0])
            if not _is_response(response):
                raise ValueError
            return [response]
        responses = self._provider.make_batch_request(batch)
        if isinstance(responses, list) and sum(map(_is_response, responses)) == len(batch):
            return responses
        # The node takes no batch, or none this large.
        self.batch_size = half = len(batch) // 2
        return self._exchange(batch[:half]) + self._exchange(batch[half:])


def _is_response(answer: object) -> bool:
    return isinstance(answer, dict) and ("result" in answer or "error" in answer)


def _host(url: str) -> str:
    """The part of a URL that may be shown. The rest often holds an access key."""
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname:
            return f"{parts.hostname}:{parts.port}" if parts.port else parts.hostname
    except ValueError:
        pass
    raise InputError("--rpc must be an http or https address, such as http://127.0.0.1:8545")
