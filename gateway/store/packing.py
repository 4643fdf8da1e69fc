"""How the journal keeps bytes small: Zstandard, with a dictionary of what most messages say.

Stored data refer to the dictionary and to the form of a grid, so neither may ever change.
A new way of packing gets a new first byte.
"""

import re
import threading
from functools import lru_cache

import zstandard

_PACKED = b"\x01"  # no document that we write starts with it
_LEVEL, _QUICK_LEVEL, _QUICK_FROM = 5, 3, 64 * 1024
_COMMON_TEXT = (
    b'<?xml version="1.0" encoding="UTF-8"?>\n<Acknowledgement_MarketDocument xmlns="urn:iec62325.351:tc57wg'
    b'16:451-1:acknowledgementdocument:8:1">\n  <mRID></mRID>\n  <createdDateTime></createdDateTime>\n  <sen'
    b'der_MarketParticipant.mRID codingScheme="NDE"><receiver_MarketParticipant.marketRole.type><received_Ma'
    b"rketDocument.revisionNumber><Reason><code>A01</code></Reason><TimeSeries><Period><timeInterval><start>"
    b"</start><end></end><resolution>PT15M</resolution><Point><position></position><quantity></quantity></Po"
    b'int>{"messageId":"","messageDate":"acceptanceTime":"status":"ACCEPTED","timeSeriesIds":["timeSeries":['
    b'{"timeSeriesId":"marketLocationId":"measurementType":"CONSUMPTION","intervals":[{"position":1,"start":'
    b'"","end":"","quantity":"","quality":"METERED"},{"readings":[{"id":1,"timestamp":17,"value":"logs":[]}"'
    b"meter-update\"UNA:+.? 'UNB+UNOC:3+9900000000000:500+9900000000000:500+260101:0000+'UNH+1+APERAK:D:07B"
    b":UN:2.2'BGM+312+'DTM+137:202601010000?+00:303'RFF+ACE:'DTM+171:202601010000?+00:303'RFF+AGO:'NAD+MS+99"
    b"00000000000::293'NAD+MR+9900000000000::293'UNT+9+1'UNZ+1+++TL'UNH+1+MSCONS:D:04B:UN:2.5'BGM+Z48++9'DTM"
    b"+137:202601010000?+00:303'RFF+Z13:13025'NAD+MS+9900000000000::293'NAD+MR+9900000000000::293'UNS+D'NAD+"
    b"DP'LOC+172+5DE000'DTM+163:202601012300?+00:303'DTM+164:202601012200?+00:303'LIN+1'PIA+5+1-1?:1.29.0:SR"
    b'W\'QTY+220:0.0\'DTM+163:2026{"severity":"warning","code":"","message":"","place":{"segment":"tag":"cou'
    b'nt":"attributes":{"nature":{"format":"edifact","findings":[],"mapping":"mscons-2.5","header":{"id":"",'
    b'"created":"2026-01-01T00:00:00Z","sender":{"id":"9900000000000","scheme":"bdew"},"receiver":{"id":"990'
    b'0000000000","scheme":"bdew"},"envelope":{"reference":"","created":"2026-01-01T00:00:00Z","sender":{"id'
    b'":"9900000000000","scheme":"bdew"},"receiver":{"id":"9900000000000","scheme":"bdew"},"application":"TL'
    b'","message_reference":"1","message_type":"MSCONS:D:04B:UN:2.5"}},"transactions":[{"header":},"kind":"s'
    b'eries","message":0,"item":null,"content":null,"id":null,"location":"5","slices":[],"errors":[]}],"unre'
    b'adable":false,"interchanges":{},"leftovers":[],"guides":[]}[{"header":{"id":""}},"kind":"series","mess'
    b'age":0,"item":null,"content":{"kind":"series","header":{"id":""}},"series":[{"values":{\x0017 900 96'
    b'\x00,"quantities":["0.0"],"qualities":["measured","measured","measured"]},"kind":"profile","location":'
    b'"5","product":"1-1:1.29.0","direction":"consumption","unit":"KWH","resolution":"PT15M","period":{"star'
    b't":"2026-01-01T23:00:00Z","end":"2026-01-01T22:00:00Z"}}],"use_case":"13025","document_type":"Z48"},"i'
    b'd":null,"location":"5","slices":[],"errors":[]}]'
)
_TIMES = re.compile(rb'"starts":\[(\d{1,12}),(\d{1,12}),')
_GRID = re.compile(rb"\x00(\d+) (\d+) (\d+)\x00")  # JSON never holds a NUL


class _Codecs(threading.local):
    """The packer and the unpacker. Each thread has its own, because they are not safe to share."""

    def __init__(self) -> None:
        common = zstandard.ZstdCompressionDict(_COMMON_TEXT, dict_type=zstandard.DICT_TYPE_RAWCONTENT)
        self.thorough = zstandard.ZstdCompressor(level=_LEVEL, dict_data=common)
        self.quick = zstandard.ZstdCompressor(level=_QUICK_LEVEL, dict_data=common)
        self.unpacker = zstandard.ZstdDecompressor(dict_data=common)


_codecs = _Codecs()


def pack(data: bytes) -> bytes:
    packer = _codecs.thorough if len(data) < _QUICK_FROM else _codecs.quick
    return _PACKED + packer.compress(data)


def unpack(stored: bytes) -> bytes:
    """What was stored unpacked comes back as it is."""
    return _codecs.unpacker.decompress(stored[1:]) if is_packed(stored) else stored


def is_packed(stored: bytes) -> bool:
    return stored.startswith(_PACKED + zstandard.FRAME_HEADER)


def fold_grids(canonical: bytes) -> bytes:
    """In canonical JSON, puts start, step and count in place of the times of each regular series."""
    pieces, done = [], 0
    for times in _TIMES.finditer(canonical):
        start, step = int(times[1]), int(times[2]) - int(times[1])
        count = canonical.count(b",", times.start(), canonical.find(b"]", times.end())) + 1
        if step > 0 and canonical.startswith(text := _times(start, step, count), times.start()):
            pieces += [canonical[done : times.start()], b"\x00%d %d %d\x00" % (start, step, count)]
            done = times.start() + len(text)
    return b"".join([*pieces, canonical[done:]])


def unfold_grids(folded: bytes) -> bytes:
    return _GRID.sub(lambda grid: _times(*map(int, grid.groups())), folded)


def _times(start: int, step: int, count: int) -> bytes:
    return _remembered_times(start, step, count) if count <= 3000 else _written_times(start, step, count)


def _written_times(start: int, step: int, count: int) -> bytes:
    between = ",".join(map(str, range(start + step, start + step * count, step)))
    return f'"starts":[{start},{between}],"ends":[{between},{start + step * count}]'.encode()


_remembered_times = lru_cache(maxsize=64)(_written_times)
