"""The steps that have been read. Only a claimed cycle needs them again, so they are compressed."""

import marshal
import zlib
from collections.abc import Iterator

from simp.formats.json.values import Document

_BATCH_BYTES = 2**18


class Spool:
    def __init__(self) -> None:
        self._packed, self._latest = list[bytes](), list[bytes]()
        self._count = self._size = 0

    def append(self, record: Document) -> None:
        self._latest.append(data := marshal.dumps(record))
        self._count, self._size = self._count + 1, self._size + len(data)
        if self._size > _BATCH_BYTES:
            self._packed.append(zlib.compress(marshal.dumps(self._latest), 1))
            self._latest, self._size = [], 0

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Document]:
        for batch in self._packed:
            yield from map(marshal.loads, marshal.loads(zlib.decompress(batch)))
        yield from map(marshal.loads, self._latest)
