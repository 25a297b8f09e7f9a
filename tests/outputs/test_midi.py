import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rtviolin
from rtviolin.outputs.midi import MidiTranslator
from rtviolin.settings import Config, Controllers, MidiSettings, Switch
from rtviolin_engine.events import Expression, Fingering, NoteOff, NoteOn, Technique
from rtviolin_engine.notes.settings import NoteSettings
from tests.helpers import hanging_notes


def translator(**settings):
    return MidiTranslator(Config(notes=NoteSettings(a4=440), midi=MidiSettings(**settings)))


def messages(timed):
    return [message for _, message in timed]


def controls(timed):
    return [(m.channel + 1, m.control, m.value) for m in messages(timed) if m.type == "control_change"]


def keys(timed):
    return [(m.type, m.channel + 1, m.note) for m in messages(timed) if m.type in ("note_on", "note_off")]


def on(number, pitch, string, time=0.0, slurred=False):
    return NoteOn(time, number, pitch, 80, string, 1, 3, slurred)


def at(number, cents, time=0.0, level_db=-20.0, brightness=0.5):
    return Expression(time, number, 440.0, cents, level_db, brightness)


def test_strings_mode_declares_its_range_and_describes_each_note_first():
    midi = translator()
    assert [c for c in controls(midi.start()) if c[1] == 6] == [(channel, 6, 2) for channel in (1, 2, 3, 4)]
    sent = messages(midi.translate([on(1, 67, "D"), at(1, 50)]))
    note_at = [message.type for message in sent].index("note_on")
    assert sent[note_at - 4 : note_at + 1] == [
        mido.Message("pitchwheel", channel=2, pitch=2048),
        *(mido.Message("control_change", channel=2, control=c, value=v) for c, v in ((102, 3), (103, 1), (104, 3))),
        mido.Message("note_on", channel=2, note=67, velocity=80),
    ]


def test_mpe_opens_its_zone_first_and_gives_each_note_a_channel():
    midi = translator(mode="mpe")
    setup = controls(midi.start())
    assert setup[:3] == [(1, 101, 0), (1, 100, 6), (1, 6, 15)]
    assert [c for c in setup[3:] if c[1] == 6] == [(channel, 6, 48) for channel in range(2, 17)]
    sent = midi.translate([on(1, 67, "D"), on(2, 74, "A"), at(1, 0), at(2, 0)])
    assert keys(sent) == [("note_on", 2, 67), ("note_on", 3, 74)]
    assert {(1, 102, 3), (2, 102, 3), (1, 102, 2), (3, 102, 2)} <= set(controls(sent))
    assert any(message.type == "aftertouch" for message in messages(sent))


def test_in_mpe_a_repeated_key_keeps_its_channel():
    events = [on(1, 67, "D"), NoteOff(1, 1), on(2, 69, "D"), NoteOff(2, 2), on(3, 67, "D")]
    assert [key[1] for key in keys(translator(mode="mpe").translate(events)) if key[0] == "note_on"] == [2, 3, 2]


def test_single_mode_bends_with_the_newest_note():
    midi = translator(mode="single", channel=5)
    midi.translate([on(1, 67, "D"), on(2, 74, "A")])
    bends = [m for m in messages(midi.translate([at(1, -100, 0.1), at(2, 100, 0.1)])) if m.type == "pitchwheel"]
    assert bends == [mido.Message("pitchwheel", channel=4, pitch=4096)]


def test_a_slur_overlaps_and_a_long_slide_goes_on_as_a_new_note():
    midi = translator()
    midi.translate([on(1, 71, "A")])
    assert keys(midi.translate([on(2, 72, "A", 1, True), NoteOff(1, 1)])) == [("note_on", 2, 72), ("note_off", 2, 71)]
    assert keys(midi.translate([at(2, 190, 1.1)])) == []
    assert keys(midi.translate([at(2, 260, 1.2)])) == [("note_on", 2, 75), ("note_off", 2, 72)]
    assert keys(midi.translate([NoteOff(2, 2)])) == [("note_off", 2, 75)]


def test_a_revision_stays_on_the_channel_and_stops_with_the_note():
    midi = translator(controllers=Controllers(string=20))
    midi.translate([on(1, 71, "A")])
    assert controls(midi.translate([Fingering(0.1, 1, "D", 3, 3, 0.9, False)])) == [
        (2, 20, 3),
        (2, 103, 3),
        (2, 104, 3),
    ]
    midi.translate([NoteOff(0.2, 1)])
    assert midi.translate([Fingering(0.3, 1, "A", 1, 1, 0.9, True)]) == []


def test_silence_ends_notes_then_centres_the_bend_then_sends_all_notes_off():
    midi = translator(mode="single")
    midi.translate([on(1, 71, "A"), at(1, 30)])
    assert [message.bytes() for message in messages(midi.silence())] == [[0x80, 71, 64], [0xE0, 0, 64], [0xB0, 123, 0]]


@pytest.mark.parametrize("mode", ["strings", "mpe", "single"])
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(60, 64), st.sampled_from("GDAE"), st.floats(-700, 700))))
def test_no_key_is_ever_doubled_or_left_hanging(mode, moves):
    midi, sounding, sent = translator(mode=mode), {}, []
    for number, (slot, pitch, string, cents) in enumerate(moves):
        if slot not in sounding:
            sounding[slot] = number
            sent += midi.translate([on(number, pitch, string, number / 50)])
        else:
            sent += midi.translate(
                [at(sounding[slot], cents, number / 50) if pitch % 2 else NoteOff(number / 50, sounding.pop(slot))]
            )
    sent += midi.translate([NoteOff(99, number) for number in sounding.values()])
    assert not hanging_notes(messages(sent))


def technique(number, name):
    return Technique(0.0, number, name, False, 0.0, 0.0)


def test_a_technique_is_sent_when_it_is_known_and_when_it_changes():
    midi = translator()
    midi.translate([on(1, 67, "D")])
    assert controls(midi.translate([technique(1, "detache"), technique(1, "detache")])) == [(3, 105, 0)]
    assert controls(midi.translate([technique(1, "tremolo")])) == [(3, 105, 4)]
    assert controls(midi.translate([NoteOff(0.0, 1), technique(1, "accent")])) == []


def test_switches_for_strings_and_techniques():
    midi = translator(mode="single", switches={"g": Switch(control=58, value=10), "pizzicato": Switch(key=27)})
    assert (1, 58, 10) in controls(midi.translate([on(1, 60, "G")]))
    assert keys(midi.translate([technique(1, "pizzicato")])) == [("note_on", 1, 27), ("note_off", 1, 27)]
    again = midi.translate([NoteOff(0.0, 1), on(2, 61, "G")])
    assert (1, 58, 10) not in controls(again)
    assert keys(again) == [("note_off", 1, 60), ("note_on", 1, 61)]


def test_the_general_midi_map_holds_a_note_back_for_its_program():
    midi = MidiTranslator(rtviolin.load_config("general-midi"))
    assert midi.translate([on(1, 69, "A"), at(1, 0)]) == []
    sent = [m for m in messages(midi.translate([technique(1, "pizzicato")])) if m.type in ("program_change", "note_on")]
    assert sent == [
        mido.Message("program_change", channel=1, program=45),
        mido.Message("note_on", channel=1, note=69, velocity=80),
    ]
    short = midi.translate([NoteOff(0.0, 1), on(2, 71, "A"), NoteOff(0.0, 2), technique(2, "detache")])
    assert keys(short) == [("note_off", 2, 69), ("note_on", 2, 71), ("note_off", 2, 71)]


def test_snapping_ignores_vibrato_and_steps_through_a_slide():
    sent = translator(snap=True).translate(
        [on(1, 69, "A"), *(at(1, cents, i) for i, cents in enumerate([20, -55, 60, 90, 60]))]
    )
    assert [m.pitch for m in messages(sent) if m.type == "pitchwheel"] == [0, 4096]


def test_a_tuning_found_by_ear_goes_into_the_bend():
    sent = MidiTranslator(Config()).translate([on(1, 69, "A"), Expression(0.0, 1, 446.0, 0.0, -20.0)])
    assert [m.pitch / 40.96 for m in messages(sent) if m.type == "pitchwheel"] == pytest.approx([23.4], abs=0.5)


def test_in_mpe_programs_and_switches_go_on_the_master_channel_too():
    sent = translator(mode="mpe", switches={"D": Switch(program=41, control=58)}).translate([on(1, 67, "D")])
    assert {(1, 58, 127), (2, 58, 127)} <= set(controls(sent))
    assert [m.channel for m in messages(sent) if m.type == "program_change"] == [0, 1]
