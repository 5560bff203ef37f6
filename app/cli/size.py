def size() -> None:
    raise NotImplementedError
