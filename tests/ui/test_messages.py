import dataclasses
import pickle
from functools import cached_property
from typing import get_args, get_origin, get_type_hints

import rtviolin
from rtviolin import tune
from rtviolin.messages import audio, news, requests
from rtviolin.settings import Config


def kinds_within(kind, found):
    if kind not in found:
        found.add(get_origin(kind) or kind)
        inner = get_type_hints(kind).values() if dataclasses.is_dataclass(kind) else get_args(kind)
        for each in inner:
            kinds_within(each, found)
    return found


def test_nothing_that_crosses_a_thread_or_a_pipe_can_change():
    kinds = set()
    for module in (audio, news, requests):
        for kind in filter(dataclasses.is_dataclass, vars(module).values()):
            kinds_within(kind, kinds)
    assert not kinds & {list, dict, set, bytearray}
    for kind in filter(dataclasses.is_dataclass, kinds):
        assert kind.__dataclass_params__.frozen, kind
        assert not any(isinstance(member, cached_property) for member in vars(kind).values()), kind


def test_following_a_score_leaves_it_as_it_was():
    piece = news.FingeredPiece(tune.score(), Config())
    before = pickle.dumps(piece)
    rtviolin.Engine(tune.RATE_HZ, piece.score, None, piece.settings).process(tune.performance()[:100_000])
    assert pickle.dumps(piece) == before
