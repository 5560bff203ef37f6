"""Random streams that belong to what they are for, not to the order in which work is done."""

import hashlib
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Streams:
    seed: int
    station: str
    replication: int

    def __call__(self, purpose: str) -> np.random.Generator:
        key = f"{self.seed}\0{self.replication}\0{purpose}\0{self.station}".encode(errors="surrogatepass")
        entropy = np.frombuffer(hashlib.blake2b(key, digest_size=16).digest(), dtype="<u4")
        return np.random.Generator(np.random.SFC64(entropy))
