"""Random streams that belong to what they are for, not to the order in which work is done."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISpawnableSeedSequence
from numpy.typing import NDArray


@dataclass(frozen=True)
class Streams:
    seed: int
    station: str
    replication: int

    def __call__(self, purpose: str) -> np.random.Generator:
        key = f"{self.seed}\0{self.replication}\0{purpose}\0{self.station}".encode(errors="surrogatepass")
        return np.random.Generator(np.random.SFC64(_Hashed(key)))  # type: ignore[arg-type]  # NumPy's stubs lag


def words_of(rng: np.random.Generator) -> NDArray[np.uint64]:
    """The state of one of these streams, for a kernel to draw from. It is a copy: the stream is then spent."""
    return np.array(rng.bit_generator.state["state"]["state"], dtype=np.uint64)


@dataclass
class _Hashed(ISpawnableSeedSequence):
    """A hash needs no further mixing, and NumPy's own would be a third of the cost of a short replication."""

    key: bytes
    spawned: int = 0

    def spawn(self, n_children: int) -> list[Any]:
        numbers = range(self.spawned, self.spawned + n_children)
        self.spawned += n_children
        return [_Hashed(b"%b\0child %d" % (self.key, number)) for number in numbers]

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        word = np.dtype(dtype)
        digest = hashlib.shake_128(self.key).digest(n_words * word.itemsize)
        return np.frombuffer(digest, word.newbyteorder("<")).astype(word)
