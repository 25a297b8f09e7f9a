from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rtviolin
from rtviolin.api import SteeredEngine
from rtviolin_engine.accompanying.accompanist import Accompanist, Heard
from rtviolin_engine.accompanying.rehearsal import learn_habits
from rtviolin_engine.events import Expression, NoteOn
from rtviolin_engine.following.layout import Layout
from rtviolin_engine.framing import HOP_SECONDS, RATE_HZ
from rtviolin_engine.judging.bars import Bars
from tests.accompanying.duets import (
    BEAT_SECONDS,
    TUNE,
    accompanied,
    checked,
    config,
    duet,
    steadily,
    struck,
    times_of,
    violin,
)
from tests.helpers import hear, of_type, score_of

ALL = range(len(TUNE))


def silence(seconds):
    return np.zeros(round(seconds * RATE_HZ), np.float32)


def steered(samples, score, habits=None, loop=None, **settings):
    engine = SteeredEngine(RATE_HZ, score)
    engine.accompany_with(Accompanist(score, Layout(score), config(**settings).accompaniment, habits, loop))
    return checked(engine.process(samples) + engine.flush())


def test_it_follows_a_slowing_violin_and_plays_each_note_once_and_in_time_for_the_output():
    starts = 0.3 + np.r_[0, np.cumsum(np.linspace(0.25, 0.38, len(TUNE) - 1))]
    engine, samples, events = rtviolin.Engine(RATE_HZ, duet(), config=config(clock=True)), violin(ALL, starts), []
    for end in range(128, len(samples), 128):
        events += (new := engine.process(samples[end - 128 : end]))
        assert all(0.015 < e.time - end / RATE_HZ < 0.15 for e in new if e.type in ("accompany", "beat"))
    assert [note.quarter for note in struck(events)] == [note.quarter for note in duet().accompaniment]
    errors = [abs(times_of(events)[beat] - starts[beat]) for beat in ALL]
    assert max(errors) < 0.06
    beats = of_type(events, "beat")
    assert [(beat.bar, beat.beat) for beat in beats] == [(n // 4 + 1, n % 4 + 1) for n in ALL]
    assert beats[-1].bpm == pytest.approx(60 / 0.37, rel=0.1)
    assert struck(accompanied(samples, duet(), clock=True)) == struck(events)  # whatever the blocks


def test_nothing_is_played_unless_it_is_asked_for_and_the_violin_has_begun():
    assert not {"accompany", "beat"} & {event.type for event in hear(violin(range(4), steadily(4)), score=duet())}
    assert not struck(accompanied(silence(2), duet()))
    events = accompanied(violin(range(4), steadily(4)), score_of(TUNE), play=False, clock=True)
    assert of_type(events, "beat") and not struck(events)


def test_a_score_with_nothing_to_play_and_an_unknown_part_are_refused():
    with pytest.raises(rtviolin.Error, match="no other part, and no chord symbols"):
        rtviolin.Engine(RATE_HZ, score_of(TUNE), config=config())
    with pytest.raises(rtviolin.Error, match='no part "Harp"'):
        rtviolin.Engine(RATE_HZ, duet(), config=config(muted=("Harp",)))


def test_it_plays_the_introduction_and_an_interlude_and_waits_for_each_entry():
    beats, starts = [*range(4, 10), *range(16, 20)], [*steadily(6, 2.4), *steadily(4, 6.6)]
    events = accompanied(violin(beats, starts), duet(rests=[*range(4), *range(10, 16)]))
    times = times_of(events)
    assert times[3.5] - times[0] == pytest.approx(3.5 * BEAT_SECONDS, abs=0.01)
    assert times[15.5] - times[10] == pytest.approx(5.5 * BEAT_SECONDS, abs=0.08)
    assert (times[4], times[16]) == pytest.approx((2.44, 6.64), abs=0.05)
    assert {2.0, 13.0} <= {place.quarter for place in of_type(events, "place")}


def test_it_holds_a_fermata_for_as_long_as_she_does():
    starts, lengths = [*steadily(8), *steadily(4, 5.5)], [*[0.28] * 7, 3.0, *[0.28] * 4]
    events = accompanied(violin(range(12), starts, lengths=lengths), duet(fermatas=((7.0, 8.0),)))
    assert times_of(events)[8] == pytest.approx(5.54, abs=0.05)
    assert [e.time for e in of_type(events, "accompany") if e.quarter == 7.5][1] > 5.4


@pytest.mark.parametrize("again", [4, 18])
def test_it_stops_within_a_bar_and_joins_her_where_she_begins_again(again):
    beats, starts = [*range(12), *range(again, again + 6)], [*steadily(12), *steadily(6, 7.0)]
    events = accompanied(violin(beats, starts), duet())
    before = [event for event in of_type(events, "accompany") if event.time < 7]
    assert max(note.quarter for note in before) < 16 and before[-1].time < 5.5 and not before[-1].velocity
    assert times_of(events)[again + 2] == pytest.approx(starts[14], abs=0.07)


def test_leading_keeps_the_tempo_that_following_gives_up():
    samples = violin(range(12), steadily(12, beat_seconds=0.34))
    follows, leads = (times_of(accompanied(samples, duet(), following=share)) for share in (1, 0))
    assert follows[11] - follows[7] == pytest.approx(4 * 0.34, abs=0.04)
    assert leads[11] < follows[11] - 0.1


def test_it_plays_more_softly_when_she_does():
    samples = violin(ALL, steadily(len(TUNE)))
    samples *= np.interp(np.arange(len(samples)) / RATE_HZ, [3.5, 5], [1, 0.25])
    velocities = {note.quarter: note.velocity for note in struck(accompanied(samples, duet()))}
    assert velocities[22] < velocities[9] - 8


def test_play_along_counts_in_and_keeps_strict_time_round_a_loop():
    score = duet(fermatas=((5.0, 6.0),))
    notes = struck(steered(silence(7), score, loop=Bars(1, 2, 2), mode="along", tempo_percent=75))
    assert [note.part for note in notes[:5]] == ["Count-in"] * 4 + ["Accompaniment"]
    assert [note.quarter for note in notes[4:22]] == [4 + eighth % 8 / 2 for eighth in range(18)]
    assert np.diff([note.time for note in notes[:22]]) == pytest.approx([0.4] * 4 + [0.2] * 17)


def test_it_follows_round_a_loop():
    starts = steadily(12, beat_seconds=0.33)
    engine, score, samples = SteeredEngine(RATE_HZ, duet()), duet(), violin([4, 5, 6, 7] * 3, starts, 0)
    engine.accompany_with(Accompanist(score, Layout(score), config().accompaniment, loop=Bars(1, 2, 2)))
    events = []
    for block in np.split(samples, [0, *(round((start + 0.15) * RATE_HZ) for start in starts[3::4])]):
        events += engine.process(block) + engine.go_to_bar(2)  # as a live run does, on the last note of each pass
    on_beats = [note for note in struck(events) if note.quarter % 1 == 0][:12]
    assert [note.quarter for note in on_beats] == [4, 5, 6, 7] * 3
    assert [note.time for note in on_beats] == pytest.approx(starts, abs=0.07)


def test_listen_plays_the_violins_line_from_any_bar_and_moves_the_cursor():
    engine = rtviolin.Engine(RATE_HZ, duet(), config=config(mode="listen", muted=("accompaniment",)))
    engine.go_to_bar(5)
    events = checked(engine.process(silence(4)))
    assert [note.pitch for note in struck(events)] == TUNE[16:]
    assert [place.quarter for place in of_type(events, "place")] == list(range(16, 24))


def test_words_set_the_tempo_of_a_score_without_a_number_and_slow_it_down():
    words = (0.0, "Presto"), (8.0, "poco rit."), (12.0, "a tempo")
    times = times_of(accompanied(silence(8), duet(tempo_words=words, states_tempo=False), mode="listen"))
    first, slowed, again = (times[beat + 1] - times[beat] for beat in (0, 11, 12))
    assert (first, again) == pytest.approx((60 / 164, 60 / 164))
    assert slowed > 1.2 * first


def test_rehearsal_teaches_it_where_she_takes_time():
    starts = np.array(steadily(len(TUNE))) + 0.14 * (np.arange(len(TUNE)) >= 18)
    samples, score = violin(ALL, starts), duet()
    first = steered(samples, score)
    later = steered(samples, score, learn_habits(score, [first] * 4))
    assert times_of(first)[18] < starts[18] - 0.1
    assert times_of(later)[18] == pytest.approx(starts[18], abs=0.04)
    assert learn_habits(score, [[], first[:3]]) is None


def test_the_parts_that_it_takes_over_are_no_longer_expected_in_the_sound():
    score, samples = duet(), violin(range(6), steadily(6))
    taking, solo = SteeredEngine(RATE_HZ, score), SteeredEngine(RATE_HZ, replace(score, accompaniment=()))
    for engine in (taking, solo):
        engine.process(silence(0.2))
    taking.accompany_with(Accompanist(score, Layout(score), config().accompaniment))
    heard, alone = ([event.cents for event in of_type(e.process(samples), "expression")] for e in (taking, solo))
    assert heard == pytest.approx(alone, abs=0.01)


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.integers(0, len(TUNE)), st.integers(1, 120), st.booleans()), max_size=25),
    st.sampled_from([None, Bars(1, 2, 3), Bars(1, 6, 6)]),
    st.floats(0, 1),
)
def test_wherever_the_follower_goes_every_note_ends_and_time_runs_forwards(moves, loop, following):
    score = duet(fermatas=((7.0, 8.0), (23.0, 24.0)))
    accompanist = Accompanist(score, Layout(score), config(following=following).accompaniment, loop=loop)
    events, now = [], 0.0
    for chord, frames, is_sounding in moves:
        heard, sound = Heard(chord, now, 0.9), [NoteOn(now, 1, TUNE[chord - 1], 80, "A", 0, 1)]
        for _ in range(frames):
            events += accompanist.process(heard, sound, now := now + HOP_SECONDS)
            sound = [Expression(now, 1, 440, 0, -20)] * is_sounding
    times = [event.time for event in checked(events + accompanist.flush(now))]
    assert times == sorted(times)
