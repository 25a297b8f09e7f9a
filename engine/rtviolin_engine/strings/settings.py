"""The tunable numbers of string recognition. What is fitted to recordings is in models/strings.npz."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ColourSettings:
    settling_frames: int = 6  # until then the window holds the note before,
    silence_seconds: float = 0.15  # unless it ended this long ago
    listening_frames: int = 190
    frames_in_a_step: int = 2
    verdict_steps: tuple[int, ...] = (2, 3, 4, 5, 7, 9, 11, 13, 17, 27, 43, 65, 93)  # a late step adds little
    quick_seconds: float = 0.22  # after so short a note, the window is slow to clear and this one will soon end,
    quick_steps: int = 11  # so earlier verdicts are not worth their time
    least_steps: int = 2
    attack_steps: int = 7
    closing_steps: int = 2  # in which the next note may already sound
    faded_db: float = 14.0
    level_memory_notes: int = 24
    texture_seconds: float = 0.3  # in a shorter note, roughness is that of its attack


@dataclass(frozen=True)
class ViolinSettings:
    """A doubt is a factor on a variance."""

    tail_degrees: float = 12.0  # of Student's t, so that one odd partial cannot decide
    short_seconds: float = 0.06  # a note of this length has twice the variance of a long one
    short_tilt_db: float = 2.0
    loud_tilt_db: float = 3.0  # how much brighter a note may be for being 10 dB louder
    bowing_db: float = 2.0  # by which the bow's force, and its place, change the notes of a passage
    bowing_memory: float = 0.75  # of those, from one learned note to the next
    sweep_hz: float = 30.0  # vibrato over this much has averaged away half of what a room does to a partial
    vibrato_texture_doubt: float = 2.0
    plain_db: float = 1.5  # partials no more uneven than this have not come through a body
    memory_notes: float = 200.0
    new_room_share: float = 0.15  # of the response's prior variance, which a new run adds
    same_body_share: float = 0.15  # of the same, by which a violin may differ from its portrait,
    other_body_share: float = 1.0  # and another violin does
    first_doubt: float = 0.75  # of its own predictions, until the player's notes have shown how good they are
    least_doubt: float = 0.75
    first_doubt_notes: float = 6.0
    doubt_memory_notes: float = 40.0
    least_odds: float = 0.004  # no sound rules a string out
    bow_correlation: float = 0.4  # between the colours of neighbouring notes on one string


@dataclass(frozen=True)
class TextureSettings:
    """How far violins differ from the built-in trends, in standard deviations of one note's texture."""

    overall: float = 3.0
    by_pitch: float = 1.5  # an octave
    by_string: float = 0.6
    by_stop: float = 0.7  # an octave
    along_string: float = 0.7
    along_pitch: float = 0.5
    when_open: float = 1.0
    by_manner: float = 2.0  # vibrato, and shortness
    by_loudness: float = 1.0  # 10 dB


@dataclass(frozen=True)
class LabelSettings:
    rest_seconds: float = 2.0  # ends a passage
    passage_notes: int = 4
    look_back_notes: int = 12
    look_ahead_notes: int = 2
    first_position_stops: int = 7
    highest_string_stops: int = 12  # from here up on the highest string, players use no other
    least_seconds: float = 0.07
    open_seconds: float = 0.3  # still for this long, a note at an open string's pitch is taken for it
    repeat_notes: int = 5  # a note that comes again so soon shows nothing new
    veto_probability: float = 0.03
    calibrated_veto_probability: float = 0.3


@dataclass(frozen=True)
class KeeperSettings:
    """Log odds are in favour of another instrument."""

    kept_notes: int = 150
    known_notes: int = 24  # with fewer, a violin is not known well enough to be told from another
    likeness_log_odds: float = 1.3  # violins are more alike than two bodies drawn by chance
    most_log_odds: float = 3.0  # of one note, which may just be badly bowed
    other_log_odds: float = 10.0


@dataclass(frozen=True)
class OpenStringSettings:
    """Log odds are in favour of the open string."""

    moving_log_odds: float = -5.0  # with vibrato or a slide
    still_seconds: float = 0.35
    memory_notes: float = 20.0
    open_cents: float = 3.5
    stopped_cents: float = 11.0
    stray_share: float = 0.15  # of open notes, which a peg or the bow has moved
    ring_frames: int = 12
    ring_log_odds_per_db: float = 0.06
    most_ring_log_odds: float = 0.6


@dataclass(frozen=True)
class SlideSettings:
    """Pitch is followed in thirds of a semitone."""

    semitones: range = range(3, 20)  # within a smaller step, two pitches that overlap blur into one that moves
    remembered_frames: int = 26
    least_clarity: float = 0.4
    fastest_thirds: int = 2  # in a frame
    least_new_moves: int = 4
    least_moves: int = 7  # in the new sound and the whole together
